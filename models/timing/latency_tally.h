#pragma once

#include <qddc/timing_report.h>

#include <algorithm>
#include <array>

#include "stage/stage.h"

namespace qddc {

/// Enters the latencies of outputs into a report, which must outlive it and stay where it is.
class LatencyTally {
public:
    LatencyTally(const Stages& stages, TimingReport& report)
        : report_(report), is_coarse_(triggers_of(stages, 0, stages.size()).interpolates()) {}

    void add(std::uint64_t latency_cycles, std::uint64_t outputs) {
        if (is_coarse_) latency_cycles = note_exactly(latency_cycles, outputs);
        auto& [latency, count] = recent_[latency_cycles % recent_.size()];
        if (count == nullptr || latency != latency_cycles) {
            latency = latency_cycles;
            count = &report_.outputs_by_latency[latency];
        }
        *count += outputs;
    }

private:
    /// Returns the latency's top 12 bits.
    std::uint64_t note_exactly(std::uint64_t latency, std::uint64_t outputs) {
        const Latency before = report_.exact_latency.value_or(Latency{latency, 0, latency});
        sum_ += __uint128_t{latency} * outputs;
        outputs_ += outputs;
        report_.exact_latency = {std::min(before.min_cycles, latency),
                                 static_cast<double>(sum_) / static_cast<double>(outputs_),
                                 std::max(before.max_cycles, latency)};
        const int low_bits = std::max(52 - __builtin_clzll(latency | 1), 0);
        return latency >> low_bits << low_bits;
    }

    TimingReport& report_;
    bool is_coarse_;
    __uint128_t sum_ = 0;
    std::uint64_t outputs_ = 0;
    /// Latencies by their low bits, each with its count in the report.
    std::array<std::pair<std::uint64_t, std::uint64_t*>, 1024> recent_{};
};

}  // namespace qddc
