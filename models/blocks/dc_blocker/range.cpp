#include "stage/range.h"

#include <fmt/core.h>

#include "blocks/dc_blocker/dc_blocker.h"

namespace qddc {
namespace {

/// The least value in `span` for which a test holds that stays true from then on; one past its end if there is none.
template <class Test>
BigInteger first_where(Range span, Test holds) {
    for (++span.high; span.low < span.high;) {
        const BigInteger middle = (span.low + span.high) >> 1;
        holds(middle) ? span.high = middle : span.low = middle + 1;
    }
    return span.low;
}

/// Steps that never wrap, and so never give less for more.
std::vector<OutputStep> without_wraps(std::vector<OutputStep> steps) {
    for (auto& step : steps) step.bits = step.overflow == Overflow::wrap ? 0 : step.bits;
    return steps;
}

/// The accumulator only rises while the estimate is too low for the largest input. It learns of that `delay` samples
/// late, so it overshoots by at most so many outputs and one more; and likewise downwards. This holds as long as no
/// step wraps.
Range accumulator_range(const DcBlockerDesign& blocker, const Range& input) {
    const auto feedback = without_wraps(blocker.feedback_steps);
    const auto steps = without_wraps(blocker.output_steps);
    const auto outputs = [&](const Range& sums) {
        return range_after(input + -1 * range_after(sums, feedback), steps);
    };
    const Range room = register_range(blocker.accumulator_bits + 1);
    if (loop_gain(blocker) < 0) return room;
    const Range driven = {first_where(room,
                                      [&](const BigInteger& sum) {
                                          return outputs({sum, sum}).low < 0;
                                      }),
                          first_where(room, [&](const BigInteger& sum) {
                              return outputs({sum, sum}).high <= 0;
                          }) - 1};
    // Each round's range bounds the outputs, which narrow the next round's overshoot.
    Range sums = register_range(blocker.accumulator_bits);
    Range reached;
    for (int round = 0; round < 8; ++round) {
        reached = hull(driven + (blocker.delay + 1) * hull(outputs(sums), {}), {});
        if (!reached.within(sums)) break;
        sums = reached;
    }
    return reached;
}

}  // namespace

Bounds DcBlockerStage::bounds(const SignalRange& input_range) const {
    const Range values = input_range.overall();
    const Range room = register_range(design.accumulator_bits);
    const auto through = [&](const Range& sums) {
        Bounds bounds;
        const Range estimate = bounds.through(sums, design.feedback_steps, name, "a feedback step");
        bounds.drops_low_bits = false;  // Those are the estimate's, not the signal's.
        bounds.finish(values + -1 * estimate, design.output_steps, name);
        return bounds;
    };
    // Changes to the steps change the loop, so nothing is then known of its accumulator.
    const Range sums = turns.empty() ? accumulator_range(design, values) : 2 * room;
    if (sums.within(room)) {
        Bounds bounds = through(sums);
        if (bounds.wraps.empty()) return bounds;
    }
    Bounds bounds = through(room);
    if (!sums.within(room)) {
        bounds.wraps.push_back(
            fmt::format("a large input may wrap the DC blocker's {}-bit accumulator; raise {}.accumulator_bits, "
                        "and let the estimate reach any input",
                        design.accumulator_bits, name));
    }
    return bounds;
}

}  // namespace qddc
