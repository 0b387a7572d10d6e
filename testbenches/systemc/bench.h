#pragma once

#include <fmt/core.h>
#include <qddc/chain.h>

#include <vector>

namespace qddc::test {

/// A chain with its source, and what came out of it. Any number can share one simulation.
struct Bench {
    Bench(const Design& design, const std::vector<std::int64_t>& codes, Mode mode)
        : source(open_codes(design, codes)),
          chain(sc_core::sc_gen_unique_name("chain"), design, *source, mode, [this](const Token& token) {
              outputs.insert(outputs.end(), token.begin(), token.end());
              last_trigger_cycle = token.trigger_cycle;
              last_read_time = sc_core::sc_time_stamp();
          }) {}

    std::unique_ptr<Source> source;
    Chain chain;
    std::vector<Iq> outputs;
    std::uint64_t last_trigger_cycle = 0;
    sc_core::sc_time last_read_time;
};

inline std::string every_figure(const TimingReport& timing) {
    std::string text = fmt::format("in {}, cycles {};", timing.samples_in, timing.cycles);
    for (const auto& [name, stalls, dropped, peak] : timing.blocks)
        text += fmt::format(" {} {} {} {};", name, stalls, dropped, peak);
    for (const auto& [latency, outputs] : timing.outputs_by_latency) text += fmt::format(" {}x{}", outputs, latency);
    if (const auto latency = timing.latency())
        text += fmt::format("; {} {} {}", latency->min_cycles, latency->mean_cycles, latency->max_cycles);
    return text;
}

inline std::string every_figure(const Bench& bench) {
    return fmt::format("finished {}, last trigger {}, {}", bench.chain.finished(), bench.last_trigger_cycle,
                       every_figure(bench.chain.timing()));
}

/// The same run in both modes.
struct Twins {
    Twins(const Design& design, const std::vector<std::int64_t>& codes)
        : block(design, codes, Mode::block), cycle(design, codes, Mode::cycle) {}

    Bench block;
    Bench cycle;
};

}  // namespace qddc::test
