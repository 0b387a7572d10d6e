#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "design/chain.h"
#include "design/warnings.h"
#include "figures/cost_figures.h"
#include "figures/design_figures.h"
#include "report/design_report.h"
#include "signal/files/output_file.h"
#include "subcommands.h"
#include "text/quantity.h"

namespace qddc {
namespace {

/// `blocks` are those of the JSON. Without a `name`, only one of them may have coefficients.
void write_coe(const Design& design, const Json& blocks, const std::string& name, const std::string& path) {
    std::vector<std::string> names;
    for (const auto& block : blocks.items()) {
        const bool has_some = !block.value().value("coefficients", Json::array()).empty();
        if (has_some && (name.empty() || name == block.key())) names.push_back(block.key());
    }
    if (names.empty()) {
        throw Error(fmt::format("{}: has no {} with coefficients for --coe; add one", design.name,
                                name.empty() ? "block" : "[" + name + "]"));
    }
    if (names.size() > 1) {
        throw Error(fmt::format("--coe: {} have coefficients; choose one with --block", fmt::join(names, ", ")));
    }
    OutputFile file(path);
    file.write(fmt::format("radix=10;\ncoefdata=\n{};\n",
                           fmt::join(blocks[names[0]]["coefficients"].get<std::vector<std::int64_t>>(), ",\n")));
    file.commit();
}

class Describe final : public Command {
    Usage usage() override {
        return {"describe",
                "Print a design's widths, gain, response, delay, cost and warnings, without simulating",
                {design_.design(),
                 design_.set(),
                 {"--stream", "K", "of several streams, the one whose response is given; the first is 0", &stream_},
                 {"--report", "FILE.html", "write a page with the response against the mask, and the levels", &report_},
                 {"--coe", "FILE", "write the FIR's coefficients as a .coe file", &coe_path_},
                 {"--block", "NAME", "whose coefficients those are, if the chain has several FIRs", &coe_block_}},
                {"qddc describe receiver.toml", "qddc describe receiver.toml --set cic.stages=5 --json"}};
    }

    void run(Outcome& outcome) override {
        const Design design = design_.load();
        const int stream = checked_stream(design, stream_);
        const Design shown = for_stream(design, stream);
        outcome.note_files(files_of(design), {coe_path_, report_});
        const auto latency_cycles = unloaded_latency_cycles(design);
        outcome.json = design_json(design, stream);
        outcome.warnings = design_warnings(design);
        std::optional<OutputFile> page;
        if (!report_.empty()) {
            const std::string summary =
                design.output.streams > 1 ? fmt::format("qddc describe, for stream {}", stream) : "qddc describe";
            page.emplace(report_).write(design_report(shown, summary, outcome.warnings, design.toml));
            page->flush();
        }
        if (!coe_path_.empty()) write_coe(design, outcome.json["blocks"], coe_block_, coe_path_);
        if (page) page->commit();
        outcome.text =
            design.name + '\n' + chain_text(design) + '\n' + stream_text(design, stream) + response_text(shown) +
            report_line("latency",
                        fmt::format("{} cycles of {}, {}, with nothing in the way", latency_cycles,
                                    format_hz(design.clock.frequency_hz),
                                    format_seconds(static_cast<double>(latency_cycles) / design.clock.frequency_hz))) +
            report_line("kernel", outcome.json["kernel"].get<std::string>()) + '\n' + cost_text(design);
    }

    DesignArguments design_;
    std::int64_t stream_ = 0;
    std::string report_;
    std::string coe_path_;
    std::string coe_block_;
};

const Registered<Describe> describe_entry(20);

}  // namespace
}  // namespace qddc
