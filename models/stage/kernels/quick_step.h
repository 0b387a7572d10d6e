#pragma once

#include "stage/kernels/output_stage.h"
#include "stage/kernels/with_constant.h"
#include "stage/step_arithmetic.h"

namespace qddc {

/// One step, for loops in which each value waits for the last. It leaves a value that reaches the limits of the fit to
/// the definition, so that the usual one waits for no comparison. Needs word_bits() of at most 64.
class QuickStep {
public:
    /// `step` must outlive it.
    QuickStep(const OutputStep& step, Overflows* overflows)
        : step_(&step),
          overflows_(overflows),
          shift_(std::max(step.shift, 0)),
          bias_(step.rounding, shift_),
          scales_(step.multiply != 1 || step.add != 0 || step.shift < 0),
          above_lowest_(step.bits == 0 ? INT64_MIN + 1 : lowest_value<std::int64_t>(step.bits, step.is_signed) + 1),
          span_((step.bits == 0 ? UINT64_MAX : (std::uint64_t{1} << step.bits) - 1)) {}

    /// Whether it needs no product, and rounds without a look at the value.
    bool is_simple() const { return !scales_ && bias_.if_negative == 0 && bias_.if_odd == 0; }

    /// `simple` promises is_simple(), and `feeds` says whether the step has error feedback.
    template <bool simple, bool feeds>
    [[gnu::always_inline]] std::int64_t apply(std::int64_t v, std::int64_t& error) const {
        std::int64_t sum = v;
        if (!simple && __builtin_expect(scales_, 0))
            sum = (v * step_->multiply + step_->add) * (std::int64_t{1} << (shift_ - step_->shift));
        if (feeds) sum += error;
        auto added = static_cast<std::int64_t>(bias_.always);
        if (!simple) {
            if (__builtin_expect(bias_.if_odd == 1, 1)) {
                added += sum >> shift_ & 1;
            } else {
                added +=
                    static_cast<std::int64_t>((sum >> 63 & bias_.if_negative) + (-(sum >> shift_ & 1) & bias_.if_odd));
            }
        }
        const std::int64_t result = (sum + added) >> shift_;
        if (__builtin_expect(static_cast<std::uint64_t>(result) - above_lowest_ >= span_, 0)) {
            const auto [exact, left] = by_definition(*step_, overflows_, v, error);
            if (feeds) error = left;
            return exact;
        }
        if (feeds) error = ((sum + added) & ((std::int64_t{1} << shift_) - 1)) - added;
        return result;
    }

private:
    /// The result, and the next error.
    [[gnu::noinline, gnu::cold]] static std::pair<std::int64_t, std::int64_t> by_definition(const OutputStep& step,
                                                                                            Overflows* overflows,
                                                                                            std::int64_t v,
                                                                                            std::int64_t error) {
        const std::int64_t result = step.error_feedback ? step_with_feedback(v, step, error, {overflows})
                                                        : counted_fit(scale(v, step), step, {overflows});
        return {result, error};
    }

    const OutputStep* step_;
    Overflows* overflows_;
    int shift_;
    RoundingBias bias_;
    bool scales_;
    std::uint64_t above_lowest_;
    std::uint64_t span_;
};

}  // namespace qddc
