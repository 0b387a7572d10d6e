// The input is a study file, among whose lines may be some of "--set KEY=VALUE".

#include "explore/results_file.h"
#include "fuzzing.h"

void qddc::test::fuzz(std::string_view input) {
    std::string text(input);
    const auto overrides = take_overrides(text);
    const Study study = load_study(scratch_file("study.toml", text), overrides);
    results_header(study);

    const Point last{study.points() - 1, std::vector<double>(study.metrics.size(), 1.5), ""};
    std::string row = results_row(study, last);
    insist(row.find('\n') == row.size() - 1, "a row is one line");
    row.pop_back();
    try {
        const Point read = read_row(study, row, "row");
        insist(read.index == last.index && read.metrics == last.metrics, "a written row reads back the same");
    } catch (const Error&) {
        insist(false, "a written row can be read");
    }
    study.design_at(last.index);
}
