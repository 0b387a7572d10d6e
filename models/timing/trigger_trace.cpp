#include "timing/trigger_trace.h"

#include <algorithm>

#include "timing/arrivals.h"

namespace qddc {

TriggerTrace::TriggerTrace(const Stages& stages, const ClockDesign& clock) : clock_(clock) {
    for (std::size_t k = 0; k < stages.size(); ++k) {
        if (k > 0) stretches_.back().rate = stretches_.back().rate.then(stages[k]->rate);
        if (k == 0 || stages[k]->timing.when_full == WhenFull::drop) stretches_.emplace_back().stage = k;
    }
}

void TriggerTrace::follow(const std::vector<Departures>& departures) {
    Ring<std::uint64_t>* upstream = nullptr;
    for (Stretch& stretch : stretches_) {
        const auto& [samples, lost] = departures[stretch.stage];
        const std::uint64_t start = stretch.followed;
        const auto keep_until = [&](std::uint64_t end) {
            std::uint64_t sample = stretch.followed + stretch.rate.phase;
            for (; sample < end; sample += stretch.rate.down) {
                stretch.cycles.push(upstream != nullptr
                                        ? (*upstream)[sample - start]
                                        : take_cycle(clock_, sample / static_cast<unsigned>(clock_.lanes)));
            }
            stretch.rate.phase = sample - end;
        };
        const auto is_followed = [&](const Run& run) { return run.first + run.count <= start; };
        for (auto run = std::partition_point(lost.begin(), lost.end(), is_followed); run != lost.end(); ++run) {
            keep_until(std::max(run->first, start));
            stretch.followed = run->first + run->count;
        }
        keep_until(samples);
        stretch.followed = samples;
        if (upstream != nullptr) upstream->pop(samples - start);
        upstream = &stretch.cycles;
    }
}

std::uint64_t TriggerTrace::deliver(std::uint64_t samples) {
    Ring<std::uint64_t>& cycles = stretches_.back().cycles;
    const std::uint64_t cycle = cycles.front();
    cycles.pop(samples);
    return cycle;
}

}  // namespace qddc
