#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace qddc {

struct BlockReport {
    std::string name;
    std::uint64_t stall_cycles = 0;
    std::uint64_t dropped = 0;    ///< Samples that it lost because the FIFO after it was full.
    std::uint64_t fifo_peak = 0;  ///< The most tokens in that FIFO at the start of any cycle.
};

/// From the cycle in which an output's trigger was taken to that in which the sink read the output.
struct Latency {
    std::uint64_t min_cycles = 0;
    double mean_cycles = 0;
    std::uint64_t max_cycles = 0;
};

/// What was observed of a run.
struct TimingReport {
    std::uint64_t samples_in = 0;
    std::uint64_t cycles = 0;  ///< The cycle of the sink's last read, plus 1; 0 if it read nothing.
    std::map<std::uint64_t, std::uint64_t> outputs_by_latency;
    std::vector<BlockReport> blocks;  ///< From the ADC on.
    /// In a chain that interpolates, nearly every output can have a latency of its own. `outputs_by_latency` then keeps
    /// only the top 12 bits of each, and this has the exact figures.
    std::optional<Latency> exact_latency{};

    std::uint64_t samples_out() const;
    std::uint64_t dropped_total() const;
    /// Nothing, if there was no output.
    std::optional<Latency> latency() const;
};

}  // namespace qddc
