#include <fmt/core.h>

#include <cstdio>
#include <map>
#include <nlohmann/json.hpp>

#include "explore/results_file.h"
#include "explore/study_page.h"
#include "explore/workers.h"
#include "jobs_option.h"
#include "progress_bar.h"
#include "signal/files/joint_commit.h"
#include "signal/files/output_file.h"
#include "subcommands.h"
#include "text/text_file.h"

namespace qddc {
namespace {

class Explore final : public Command {
    Usage usage() override {
        return {"explore",
                "Sweep a design, and find the best that meets the requirements",
                {{"STUDY", "", "a design with [sweep], [require] and [goal] tables", &file_.path, true},
                 file_.set(),
                 {"--output", "FILE.csv", "a row for each point; a killed run with this option carries on where it was",
                  &output_},
                 {"--best", "DESIGN", "write the best point as a design file", &best_},
                 {"--report", "FILE.html", "write a page with the Pareto front", &report_},
                 {"--jobs", "N", "points at a time; by default, one for each core", &jobs_},
                 {"--shard", "K/N", "only every Nth point, from point K, counted from 0", &shard_},
                 {"--merge", "FILE.csv...", "take the points from every shard's output, in place of running them",
                  &merged_}},
                {"qddc explore study.toml --output study.csv --best best.toml --report study.html",
                 "qddc explore study.toml --shard 0/2 --output 0.csv",
                 "qddc explore study.toml --merge 0.csv 1.csv --output study.csv"}};
    }

    void check_options(Outcome& outcome) const {
        check_jobs(jobs_);
        if (!shard_.empty() && !(merged_.empty() && best_.empty())) {
            throw Error("--shard: a shard sees only some points; give --best and --merge to the run that merges them");
        }
        std::vector<std::string> inputs = merged_;
        inputs.push_back(file_.path);
        outcome.note_files(inputs, {output_, best_, report_, journal_path()});
    }

    std::string journal_path() const { return output_.empty() || !merged_.empty() ? "" : output_ + ".progress"; }

    std::vector<std::size_t> own_points(const Study& study) const {
        int first = 0;
        int shards = 1;
        char rest = 0;
        if (!shard_.empty() &&
            (std::sscanf(shard_.c_str(), "%9d/%9d%c", &first, &shards, &rest) != 2 || first < 0 || first >= shards)) {
            throw Error("--shard: " + excerpt(shard_) + " is not a shard; write K/N, with K from 0 to N - 1");
        }
        std::vector<std::size_t> indices;
        for (std::size_t index = first; index < study.points(); index += shards) indices.push_back(index);
        return indices;
    }

    std::vector<Point> measure(const Study& study, const std::vector<std::size_t>& indices, Journal* journal,
                               std::size_t& resumed) const {
        std::map<std::size_t, Point> known;
        if (journal != nullptr) {
            for (const auto& point : journal->earlier()) known[point.index] = point;
        }
        std::vector<std::size_t> left;
        for (const std::size_t index : indices) {
            if (known.count(index) == 0) left.push_back(index);
        }
        resumed = indices.size() - left.size();
        Progress progress;
        std::size_t done = 0;
        evaluate_all(study, left, static_cast<int>(jobs_), [&](const Point& point) {
            if (journal != nullptr) journal->add(point);
            known[point.index] = point;
            ++done;
            if (progress.is_due())
                progress.show(done, left.size(), fmt::format("{} of {} points", resumed + done, indices.size()));
        });
        std::vector<Point> points;
        points.reserve(indices.size());
        for (const std::size_t index : indices) points.push_back(known[index]);
        return points;
    }

    void commit(std::initializer_list<OutputFile*> files) const {
        for (OutputFile* file : files) {
            if (file != nullptr) file->flush();
        }
        const JointCommit together({output_, report_, best_});
        for (OutputFile* file : files) {
            if (file != nullptr) file->commit();
        }
    }

    void run(Outcome& outcome) override {
        const Study study = load_study(file_.path, file_.overrides);
        const auto indices = own_points(study);
        check_options(outcome);
        const auto open = [](const std::string& path) {
            return path.empty() ? nullptr : std::make_unique<OutputFile>(path);
        };
        const auto output = open(output_);
        const auto page = open(report_);
        auto best = open(best_);
        std::optional<Journal> journal;
        if (output && output->rewritable() && merged_.empty()) journal.emplace(study, journal_path());

        std::size_t resumed = 0;
        auto points = merged_.empty() ? measure(study, indices, journal ? &*journal : nullptr, resumed)
                                      : merge_results(study, merged_);
        StudyReport report{study, points, rank(study, points)};
        if (report.best() != nullptr) report.warnings_of_best = warnings_at(study, report.best()->index);
        if (outcome.json_wanted) outcome.json = report.json();
        outcome.json["resumed_points"] = resumed;
        outcome.text = report.text();
        outcome.warnings = report.warnings();
        outcome.check_failed = !report.ranking.best && shard_.empty();

        if (output) output->write(results_header(study));
        for (auto point = points.begin(); output && point != points.end(); ++point)
            output->write(results_row(study, *point));
        if (page) page->write(study_page(report));
        if (!report.ranking.best) best.reset();
        if (best) best->write(study.design_at(report.best()->index).toml);
        commit({output.get(), page.get(), best.get()});
        if (journal) journal->close();
    }

    DesignArguments file_;
    std::string output_;
    std::string best_;
    std::string report_;
    std::int64_t jobs_ = default_jobs();
    std::string shard_;
    std::vector<std::string> merged_;
};

const Registered<Explore> explore_entry(90);

}  // namespace
}  // namespace qddc
