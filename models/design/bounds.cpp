#include "design/bounds.h"

#include <algorithm>

#include "design/overflow_counts.h"

namespace qddc {
namespace {

void merge(Bounds& all, const Bounds& one) {
    all.output = SignalRange::steady(hull(all.output.overall(), one.output.overall()));
    if (all.wraps.empty()) all.wraps = one.wraps;
    all.saturates |= one.saturates;
}

}  // namespace

std::vector<Bounds> chain_bounds(const Stages& stages, bool heeds_drops) {
    std::vector<Bounds> all;
    SignalRange signal = SignalRange::steady({});
    for (const auto& stage : stages) {
        Bounds& bounds = all.emplace_back(stage->bounds(signal));
        for (const auto& stream : stage->per_stream) merge(bounds, stream->bounds(signal));
        const bool slips = heeds_drops && stage->timing.when_full == WhenFull::drop;
        signal = slips ? SignalRange::steady(bounds.output.overall()) : bounds.output;
    }
    return all;
}

int headroom_bits(const SampleFormat& format, const SignalRange& values) {
    const Range range = values.overall();
    return format.bits - (format.is_signed ? range.bits() : bit_length(range.high));
}

int headroom_bits(const Design& design) {
    return headroom_bits(design.output, chain_bounds(design.stages).back().output);
}

bool may_overflow(const Design& design) {
    const auto all = chain_bounds(design.stages);
    return std::any_of(all.begin(), all.end(), [](const Bounds& bounds) { return !bounds.wraps.empty(); });
}

OverflowCounts::OverflowCounts(const Design& design) : counts_(design.stages.size()) {
    for (const Bounds& bounds : chain_bounds(design.stages, true)) {
        const bool may_wrap = !bounds.wraps.empty();
        meters_.push_back({may_wrap || bounds.saturates ? &counts_[meters_.size()] : nullptr, may_wrap});
    }
}

}  // namespace qddc
