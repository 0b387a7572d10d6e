#include <qddc/chain.h>

#include <filesystem>
#include <nlohmann/json.hpp>

#include "analysis/block_probes.h"
#include "analysis/spectrum_figures.h"
#include "command/stream_arguments.h"
#include "design/chain.h"
#include "design/warnings.h"
#include "figures/design_figures.h"
#include "figures/run_figures.h"
#include "jobs_option.h"
#include "progress_bar.h"
#include "read_ahead.h"
#include "report/run_report.h"
#include "signal/files/joint_commit.h"
#include "signal/files/output_file.h"
#include "subcommands.h"
#include "text/text_file.h"
#include "vcd_file.h"
#include "write_behind.h"

namespace qddc {
namespace {

/// Another program decides how long a pipe takes, so no job is left waiting on one.
bool is_pipe(const std::string& path) {
    std::error_code ignored;
    return path == "-" || std::filesystem::is_other(path, ignored);
}

class Run final : public Command {
    Usage usage() override {
        return {
            "run",
            "Simulate the chain on the design's stimulus or on a file",
            streams_.among(
                {design_.design(), design_.set()},
                {{"--mode", "block|cycle",
                  "the model: both give the same results, and block, the default, is far faster", &mode_},
                 {"--stream", "K", "of several streams, the one whose figures are printed; the first is 0", &stream_},
                 {"--jobs", "N", "threads to use; by default, one for each core. The results are the same", &jobs_},
                 {"--report", "FILE.html", "write a page of results and plots", &report_path_},
                 {"--vcd", "FILE", "write every block's lines as waveforms; needs cycle mode, which it implies",
                  &vcd_path_}}),
            {"qddc run receiver.toml", "qddc run receiver.toml --input capture.s16 --output baseband.cs32",
             "qddc run receiver.toml --report receiver.html", "qddc run receiver.toml --set sink.interval=20 --json"}};
    }

    Mode mode() const {
        if (mode_.empty()) return vcd_path_.empty() ? Mode::block : Mode::cycle;
        if (folded(mode_) == "block" && !vcd_path_.empty())
            throw Error("--vcd: block mode has no cycles to trace; use --mode cycle");
        if (folded(mode_) == "block") return Mode::block;
        if (folded(mode_) == "cycle") return Mode::cycle;
        throw Error("--mode: " + excerpt(mode_) + " is not known; use block or cycle");
    }

    std::pair<TimingReport, std::vector<Overflows>> simulate(const Design& design, Source& source,
                                                             const TokenHandler& handler, VcdFile* vcd) const {
        ProgressBar shown(source);
        Chain chain("receiver", design, shown, mode(), handler);
        if (vcd != nullptr) chain.trace(vcd->trace());
        TimingReport timing = run_to_end(chain);
        if (vcd != nullptr) vcd->finish();
        return {timing, chain.overflows()};
    }

    void run(Outcome& outcome) override {
        check_jobs(jobs_);
        const Design design = design_.load();
        outcome.note_files(files_of(design, {streams_.input}), {streams_.output, report_path_, vcd_path_});
        const int stream = checked_stream(design, stream_);
        const Design shown = for_stream(design, stream);
        Jobs jobs(static_cast<int>(jobs_));
        const auto source = streams_.open_source(design);

        // Every output is opened before the run, and committed only once all of them are complete.
        auto writer = streams_.output.empty() ? nullptr : streams_.open_writer(design, *source, design.output);
        const auto report = report_path_.empty() ? nullptr : std::make_unique<OutputFile>(report_path_);
        const auto vcd = vcd_path_.empty() ? nullptr : std::make_unique<VcdFile>(vcd_path_);

        if (writer && jobs.count() > 1 && !is_pipe(streams_.output))
            writer = std::make_unique<WriteBehind>(std::move(writer), design.output.streams, jobs);
        const auto ahead = jobs.count() > 1 && !is_pipe(streams_.input)
                               ? std::make_unique<ReadAhead>(design, *source, streams_.input.empty(), jobs)
                               : nullptr;
        Source& codes = ahead ? *ahead : *source;
        const auto probed = report ? std::make_unique<ProbedSource>(shown, stream, codes) : nullptr;

        std::vector<OutputRecorder> recorders;
        recorders.reserve(design.output.streams);
        for (int k = 0; k < design.output.streams; ++k) recorders.emplace_back(design, k);
        const OutputRecorder& recorder = recorders[stream];
        const auto take = [&](const Token& token) {
            if (writer) writer->write(token.begin(), token.size());
            for (auto& one : recorders) one.add(token.begin(), token.size());
        };
        const auto [timing, overflows] = simulate(design, probed ? *probed : codes, take, vcd.get());
        if (writer) writer->flush();
        const auto analyse = [&, dropped = timing.dropped_total() > 0](int k) {
            return analyse_output(for_stream(design, k), recorders[k], streams_.input.empty(), dropped);
        };
        const OutputAnalysis analysis = analyse(stream);

        outcome.json = run_json(design, timing, overflows);
        outcome.json["clipped_samples"] = source->clipped_samples() ? Json(*source->clipped_samples()) : Json();
        outcome.json.update(analysis_json(analysis, recorder.record()));
        for (int k = 0; outcome.json_wanted && design.output.streams > 1 && k < design.output.streams; ++k)
            outcome.json["streams"].push_back(
                analysis_json(k == stream ? analysis : analyse(k), recorders[k].record()));
        outcome.text = design.name + '\n' + chain_text(design) + '\n' + stream_text(design, stream) +
                       response_text(shown) + timing_text(design, timing) + analysis_text(analysis);
        for (const auto& some : {design_warnings(design), source->warnings(), timing_warnings(design, timing),
                                 overflow_warnings(design, overflows), analysis.warnings,
                                 writer ? writer->warnings() : std::vector<Warning>()}) {
            outcome.warnings.insert(outcome.warnings.end(), some.begin(), some.end());
        }

        if (report) {
            report->write(
                run_report({shown, streams_.input, timing, probed->probes(), recorder, analysis, outcome.warnings}));
            report->flush();
        }
        const JointCommit together({streams_.output, report_path_, vcd_path_});
        if (writer) writer->commit();
        if (report) report->commit();
        if (vcd) vcd->commit();
    }

    DesignArguments design_;
    StreamArguments streams_;
    std::string mode_;
    std::int64_t stream_ = 0;
    std::int64_t jobs_ = default_jobs();
    std::string report_path_;
    std::string vcd_path_;
};

const Registered<Run> run_entry(10);

}  // namespace
}  // namespace qddc
