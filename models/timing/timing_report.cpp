#include <qddc/timing_report.h>

namespace qddc {

std::uint64_t TimingReport::samples_out() const {
    std::uint64_t total = 0;
    for (const auto& [latency, outputs] : outputs_by_latency) total += outputs;
    return total;
}

std::uint64_t TimingReport::dropped_total() const {
    std::uint64_t total = 0;
    for (const auto& block : blocks) total += block.dropped;
    return total;
}

std::optional<Latency> TimingReport::latency() const {
    if (exact_latency || outputs_by_latency.empty()) return exact_latency;
    __uint128_t sum = 0;
    for (const auto& [latency, outputs] : outputs_by_latency) sum += __uint128_t{latency} * outputs;
    return Latency{outputs_by_latency.begin()->first, static_cast<double>(sum) / static_cast<double>(samples_out()),
                   outputs_by_latency.rbegin()->first};
}

}  // namespace qddc
