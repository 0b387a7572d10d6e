#include "figures/run_figures.h"

#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "design/chain.h"
#include "design/response.h"
#include "figures/design_figures.h"
#include "text/quantity.h"

namespace qddc {
namespace {

double seconds(const Design& design, std::uint64_t cycles) {
    return static_cast<double>(cycles) / design.clock.frequency_hz;
}

double throughput_hz(const Design& design, const TimingReport& timing) {
    return static_cast<double>(timing.samples_out()) / seconds(design, timing.cycles);
}

/// "mixer 12, cic 40", of the blocks for which the count is not 0.
std::string counts_text(const TimingReport& timing, std::uint64_t BlockReport::*count) {
    std::vector<std::string> parts;
    for (const auto& block : timing.blocks) {
        if (block.*count > 0) parts.push_back(fmt::format("{} {}", block.name, block.*count));
    }
    return parts.empty() ? "none" : fmt::format("{}", fmt::join(parts, ", "));
}

}  // namespace

double total_delay_s(const Design& design, const Latency& latency) {
    return seconds(design, latency.max_cycles) +
           ChainResponse(design).group_delay_samples() / design.adc.output.rate_hz;
}

Json run_json(const Design& design, const TimingReport& timing, const std::vector<Overflows>& overflows) {
    const auto latency = timing.latency();
    Json blocks;
    for (const auto& block : timing.blocks) {
        blocks[block.name] = {
            {"stall_cycles", block.stall_cycles}, {"dropped", block.dropped}, {"fifo_peak", block.fifo_peak}};
    }
    for (std::size_t k = 0; k < overflows.size(); ++k)
        blocks[timing.blocks[k].name].update(
            {{"saturated", overflows[k].saturated}, {"wrapped", overflows[k].wrapped}});
    const Latency known = latency.value_or(Latency{});
    const auto if_output = [&](const Json& value) { return latency ? value : Json(); };
    return {{"samples_in", timing.samples_in},
            {"samples_out", timing.samples_out()},
            {"output_rate_hz", design.output.rate_hz},
            {"output_bits", design.output.bits},
            {"output_complex", design.output.complex},
            {"output_streams", design.output.streams},
            {"timing",
             {{"cycles", if_output(timing.cycles)},
              {"dropped_samples", timing.blocks.front().dropped},
              {"dropped_total", timing.dropped_total()},
              {"latency_cycles",
               {{"min", if_output(known.min_cycles)},
                {"mean", if_output(known.mean_cycles)},
                {"max", if_output(known.max_cycles)}}},
              {"total_delay_s", if_output(figure(total_delay_s(design, known)))},
              {"throughput_hz", figure(throughput_hz(design, timing))},
              {"blocks", blocks}}}};
}

std::string timing_text(const Design& design, const TimingReport& timing) {
    std::string text = report_line("samples", fmt::format("{} in, {} out", timing.samples_in, timing.samples_out()));
    if (const auto latency = timing.latency()) {
        const std::string cycles = latency->min_cycles == latency->max_cycles
                                       ? fmt::format("{} cycles, ", latency->max_cycles)
                                       : fmt::format("{} to {} cycles (mean {:.1f}), at most ", latency->min_cycles,
                                                     latency->max_cycles, latency->mean_cycles);
        text += report_line("latency", cycles + format_seconds(seconds(design, latency->max_cycles)));
        if (const double delay_s = total_delay_s(design, *latency); std::isfinite(delay_s)) {
            text += report_line("total delay", format_seconds(delay_s) + ", latency and group delay together");
        }
        text +=
            report_line("throughput", fmt::format("{}, over {} cycles of {}", format_hz(throughput_hz(design, timing)),
                                                  timing.cycles, format_hz(design.clock.frequency_hz)));
    }
    return text + report_line("dropped samples", counts_text(timing, &BlockReport::dropped)) +
           report_line("stalled cycles", counts_text(timing, &BlockReport::stall_cycles)) +
           report_line("FIFO peaks", counts_text(timing, &BlockReport::fifo_peak));
}

std::vector<Warning> timing_warnings(const Design& design, const TimingReport& timing) {
    std::vector<Warning> warnings;
    if (timing.dropped_total() > 0) {
        const bool slips = timing.blocks.front().dropped > 0 && ChainResponse(design).mixes();
        warnings.push_back(
            {"dropped-samples",
             fmt::format("samples were dropped ({}){}; use deeper FIFOs, a faster clock or a faster sink",
                         counts_text(timing, &BlockReport::dropped),
                         slips ? ", which also slips the mixer's phase" : "")});
    }
    if (timing.samples_out() == 0) {
        warnings.push_back(
            {"no-output", fmt::format("{} samples gave no output; the first needs {} to reach the filters",
                                      timing.samples_in, chain_triggers(design).trigger(0) + 1)});
    }
    return warnings;
}

std::vector<Warning> overflow_warnings(const Design& design, const std::vector<Overflows>& overflows) {
    std::vector<Warning> warnings;
    const auto warn = [&](const char* code, std::uint64_t Overflows::*count, const char* what, const char* mend) {
        for (std::size_t k = 0; k < overflows.size(); ++k) {
            if (overflows[k].*count == 0) continue;
            warnings.push_back({code, fmt::format("{} value(s) {} in {}; lower the input's level, or {}",
                                                  overflows[k].*count, what, design.stages[k]->name, mend)});
        }
    };
    warn("saturated", &Overflows::saturated, "saturated", "give that block more room");
    warn("wrapped", &Overflows::wrapped, "wrapped", "follow the advice of may-overflow");
    return warnings;
}

}  // namespace qddc
