#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "design/bounds.h"
#include "design/chain_plan.h"
#include "figures/cost_figures.h"
#include "figures/design_figures.h"
#include "signal/files/output_file.h"
#include "subcommands.h"
#include "text/quantity.h"

namespace qddc {
namespace {

void write_coe(const Design& design, const std::string& path) {
    if (!design.fir) throw Error(design.name + ": has no [fir], so no coefficients for --coe; add one");
    OutputFile file(path);
    file.write(fmt::format("radix=10;\ncoefdata=\n{};\n", fmt::join(design.fir->coefficients, ",\n")));
    file.commit();
}

class Describe final : public Command {
    Usage usage() override {
        return {"describe",
                "Print a design's widths, gain, response, delay, cost and warnings, without simulating",
                {design_.design(),
                 design_.set(),
                 {"--coe", "FILE", "write the FIR's coefficients as a .coe file", &coe_path_}},
                {"qddc describe receiver.toml", "qddc describe receiver.toml --set cic.stages=5 --json"}};
    }

    void run(Outcome& outcome) override {
        const Design design = design_.load();
        outcome.note_files({design_.path}, {coe_path_});
        if (!coe_path_.empty()) write_coe(design, coe_path_);
        const auto latency_cycles = unloaded_latency_cycles(design);
        outcome.json = design_json(design);
        outcome.warnings = design_warnings(design);
        outcome.text =
            design.name + '\n' + chain_text(design) + '\n' + response_text(design) +
            report_line("latency",
                        fmt::format("{} cycles of {}, {}, with nothing in the way", latency_cycles,
                                    format_hz(design.clock.frequency_hz),
                                    format_seconds(static_cast<double>(latency_cycles) / design.clock.frequency_hz))) +
            report_line("kernel", outcome.json["kernel"].get<std::string>()) + '\n' + cost_text(design);
    }

    DesignArguments design_;
    std::string coe_path_;
};

const Registered<Describe> registered(20);

}  // namespace
}  // namespace qddc
