#include "report/timing_plots.h"

#include <fmt/core.h>

#include <algorithm>

#include "timing/engine.h"

namespace qddc {
namespace {

constexpr std::uint64_t max_points = 4096;
constexpr std::uint64_t max_cycles = 1 << 20;

Plot latency_histogram(const TimingReport& timing, const Latency& latency) {
    Plot plot;
    plot.style = "bars";
    plot.x_label = "latency (cycles)";
    plot.y_label = "outputs";
    const std::uint64_t first = latency.min_cycles - std::min<std::uint64_t>(latency.min_cycles, 2);
    const std::uint64_t width = (latency.max_cycles - first) / max_points + 1;
    plot.x_first = static_cast<double>(first);
    plot.x_step = static_cast<double>(width);
    plot.series = {{"outputs", std::vector<double>((latency.max_cycles - first) / width + 3)}};
    for (const auto& [cycles, outputs] : timing.outputs_by_latency)
        plot.series[0].y[(cycles - first) / width] += static_cast<double>(outputs);
    return plot;
}

/// Long enough for the pattern to show: a few of the sink's pauses, and many outputs. Trouble that builds up slowly
/// needs all that can be shown.
std::uint64_t cycles_to_show(const Design& design, const TimingReport& timing) {
    const std::uint64_t period = chain_triggers(design).period() * design.clock.cycles / design.clock.samples + 1;
    const std::uint64_t pattern = std::max({std::uint64_t{256}, 3 * design.sink.pause_every, 24 * period});
    const bool steady = timing.latency() && timing.latency()->min_cycles == timing.latency()->max_cycles;
    const bool periodic = steady || (design.sink.pause_cycles > 0 && design.sink.ready_probability == 1);
    const std::uint64_t filling = 64 * period * static_cast<std::uint64_t>(design.stages.back()->timing.fifo_depth);
    return std::min(
        {periodic ? pattern : std::max(pattern, filling), std::max<std::uint64_t>(timing.cycles, 1), max_cycles});
}

/// Timing does not depend on the samples' values, so the engine alone gives the run's levels again.
void add_fifo_levels(Page& page, const Design& design, const TimingReport& timing) {
    const Stages& stages = design.stages;
    DesignedSink sink(design.sink, design.stimulus.seed);
    Engine engine(stages, design.clock, sink);
    engine.supply(timing.samples_in);
    engine.finish();

    const std::uint64_t cycles = cycles_to_show(design, timing), width = (cycles - 1) / max_points + 1;
    Plot plot;
    plot.style = "steps";
    plot.x_label = "cycle";
    plot.y_label = "tokens";
    plot.x_step = static_cast<double>(width);
    for (const auto& block : stages)
        plot.series.push_back({"after " + block->name, std::vector<double>((cycles - 1) / width + 1)});
    double peak = 1;
    for (std::uint64_t cycle = 0; cycle < cycles; ++cycle) {
        engine.advance_to(cycle);
        for (std::size_t stage = 0; stage < stages.size(); ++stage) {
            double& level = plot.series[stage].y[cycle / width];
            level = std::max(level, static_cast<double>(engine.fifo_level(stage)));
            peak = std::max(peak, level);
        }
    }
    plot.y_range = {0, 1.15 * peak};
    page.section("FIFO occupancy",
                 fmt::format("Tokens held at the start of each of the first {} cycles{}.", cycles,
                             width > 1 ? fmt::format("; a point is the most in {} cycles", width) : ""));
    page.plot(plot);
}

}  // namespace

void add_timing(Page& page, const Design& design, const TimingReport& timing) {
    if (const auto latency = timing.latency()) {
        page.section("Latency",
                     "From the cycle in which an output's last input was taken to that in which the sink read it.");
        page.plot(latency_histogram(timing, *latency));
    }
    add_fifo_levels(page, design, timing);
    const Stages& stages = design.stages;
    std::vector<std::vector<std::string>> rows;
    for (std::size_t n = 0; n < timing.blocks.size(); ++n) {
        const BlockReport& block = timing.blocks[n];
        rows.push_back({block.name, fmt::format("{} of {}", block.fifo_peak, stages[n]->timing.fifo_depth),
                        std::to_string(block.stall_cycles), std::to_string(block.dropped)});
    }
    page.table({"Block", "FIFO peak in the whole run", "Stalled cycles", "Dropped samples"}, rows);
}

}  // namespace qddc
