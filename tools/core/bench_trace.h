#pragma once

#include <qddc/design.h>

#include <cstdint>
#include <string>
#include <vector>

#include "rtl/core.h"

namespace qddc {

/// What the cycle model does at the core's ports, in the form that models/rtl/bench.v describes.
struct BenchTrace {
    std::string text;
    std::uint64_t cycles = 0;
    std::uint64_t outputs = 0;  ///< Tokens.
    std::uint64_t refused = 0;  ///< Cycles in which an input is offered and not taken.
    std::uint64_t dropped = 0;  ///< Samples that blocks lose after the last reset.
    std::uint64_t frames = 0;   ///< That the core takes after the last reset.
    bool is_cut_short = false;
};

/// A trace ends when it has so many bytes, or cycles.
inline constexpr std::size_t most_trace_bytes = std::size_t{1} << 27;
inline constexpr std::size_t most_trace_cycles = std::size_t{1} << 22;

/// Two runs, each after a reset, with a sink that stalls at random. In the first, the design's ADC gives the codes and
/// loses what does not fit, until the next reset cuts it short. In the second, each token waits until it is taken.
/// It starts SystemC, so a process can call it only once.
BenchTrace record_bench(const Design& design, const VerilogCore& core, const std::vector<std::int64_t>& codes);

}  // namespace qddc
