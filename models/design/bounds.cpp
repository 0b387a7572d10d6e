#include "design/bounds.h"

#include <algorithm>
#include <functional>

#include "design/overflow_counts.h"

namespace qddc {
namespace {

void merge(Bounds& all, const Bounds& one) {
    all.output = SignalRange::steady(hull(all.output.overall(), one.output.overall()));
    if (all.wraps.empty()) all.wraps = one.wraps;
    all.saturates |= one.saturates;
    if (all.before_steps && one.before_steps) all.before_steps = hull(*all.before_steps, *one.before_steps);
}

/// What a block can do under other output steps. `most_shifts` has the largest shift that each has had so far: an
/// error that was fed back under that one may still be there.
Bounds under_steps(const Stage& stage, const Bounds& designed, const Knobs& knobs,
                   const std::vector<int>& most_shifts) {
    Range range = designed.before_steps.value_or(register_range(knobs.value_bits));
    Bounds bounds;
    for (std::size_t k = 0; k < knobs.steps.size(); ++k) {
        const OutputStep& step = knobs.steps[k];
        if (step.error_feedback && step.shift < most_shifts[k]) range = range + register_range(most_shifts[k] + 2);
        range = bounds.through(range, {step}, stage.name, "a changed output step");
    }
    bounds.output = SignalRange::steady(range);
    return bounds;
}

/// Widens the bounds to cover every setting that `[[changes]]` gives the output steps. No phase affects them.
void add_changes(const Stage& stage, Bounds& bounds) {
    if (std::all_of(stage.turns.begin(), stage.turns.end(), std::mem_fn(&Turn::is_of_phase))) return;
    Knobs knobs = stage.knobs();
    std::vector<int> most_shifts(knobs.steps.size());
    for (auto turn = stage.turns.begin(); turn != stage.turns.end(); ++turn) {
        if (turn->knob == Knob::shift)
            most_shifts[turn->step] = std::max(most_shifts[turn->step], knobs.steps[turn->step].shift);
        turn->apply(knobs);
        if (turn + 1 == stage.turns.end() || turn[1].sample != turn->sample)
            merge(bounds, under_steps(stage, bounds, knobs, most_shifts));
    }
}

}  // namespace

std::vector<Bounds> chain_bounds(const Stages& stages, bool heeds_drops) {
    std::vector<Bounds> all;
    SignalRange signal = SignalRange::steady({});
    for (const auto& stage : stages) {
        Bounds& bounds = all.emplace_back(stage->bounds(signal));
        for (const auto& stream : stage->per_stream) merge(bounds, stream->bounds(signal));
        add_changes(*stage, bounds);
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
