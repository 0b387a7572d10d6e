// The input is the results of study.toml, which are read as a killed run's progress and as a shard to merge.

#include <nlohmann/json.hpp>

#include "explore/results_file.h"
#include "explore/study_page.h"
#include "fuzzing.h"

void qddc::test::fuzz(std::string_view input) {
    static const Study study = load_study(QDDC_FUZZED_STUDY, {});
    std::string_view rows = input;
    take_until('\n', rows);
    const Journal journal(study, scratch_file("progress", "qddc explore: finished points\n" + std::string(rows)));
    for (const Point& point : journal.earlier()) insist(point.index < study.points(), "a resumed point exists");

    auto points = merge_results(study, {scratch_file("results.csv", input)});
    const StudyReport report{study, points, rank(study, points)};
    report.json();
    report.text();
    study_page(report);
    for (const Point& point : points) results_row(study, point);
}
