#pragma once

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

/// The same run in both modes.
struct Twins {
    Twins(const Design& design, const std::vector<std::int64_t>& codes)
        : block(design, codes, Mode::block), cycle(design, codes, Mode::cycle) {}

    Bench block;
    Bench cycle;
};

}  // namespace qddc::test
