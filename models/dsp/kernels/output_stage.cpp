#include "dsp/kernels/output_stage.h"

#include "dsp/word.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/kernels/output_stage.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace qddc::HWY_NAMESPACE {
namespace {

/// Exact while word_bits() is at most 64.
class VectorOutputStage final : public OutputStage {
public:
    VectorOutputStage(int value_bits, const std::vector<OutputStep>& steps) {
        for (const auto& step : steps) {
            const int bits = step.bits + (step.is_signed ? 0 : 1);
            const bool always_fits = step.multiply == 1 && step.is_signed && value_bits - step.shift <= bits &&
                                     (step.shift <= 0 || step.rounding == Rounding::floor);
            steps_.push_back({step, RoundingBias(step.rounding, std::max(step.shift, 0)), always_fits});
            value_bits = bits;
        }
    }

    void apply(std::int64_t* values, std::size_t count) const override {
        for (const auto& [step, bias, always_fits] : steps_) {
            if (step.multiply != 1 || step.shift < 0) {
                const std::int64_t factor = step.multiply * (std::int64_t{1} << std::max(-step.shift, 0));
                for (std::size_t k = 0; k < count; ++k) values[k] *= factor;
            }
            if (step.shift > 0) round(values, count, step.shift, bias);
            if (!always_fits) fit_all(values, count, step);
        }
    }

private:
    struct Step {
        OutputStep step;
        RoundingBias bias;
        bool always_fits;
    };

    static void round(std::int64_t* values, std::size_t count, int shift, RoundingBias bias) {
        for (std::size_t k = 0; k < count; ++k) values[k] = bias.shift(values[k], shift);
    }

    static void fit_all(std::int64_t* values, std::size_t count, OutputStep step) {
        const auto lowest = lowest_value<std::int64_t>(step.bits, step.is_signed);
        const auto highest = highest_value<std::int64_t>(step.bits, step.is_signed);
        if (step.overflow == Overflow::wrap) {
            for (std::size_t k = 0; k < count; ++k) values[k] = ((values[k] - lowest) & (highest - lowest)) + lowest;
        } else {
            for (std::size_t k = 0; k < count; ++k) values[k] = std::min(std::max(values[k], lowest), highest);
        }
    }

    std::vector<Step> steps_;
};

}  // namespace

OutputStage* new_output_stage(int value_bits, const std::vector<OutputStep>& steps) {
    return new VectorOutputStage(value_bits, steps);
}

}  // namespace qddc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace qddc {

HWY_EXPORT(new_output_stage);

RoundingBias::RoundingBias(Rounding rounding, int bits) {
    if (bits == 0) return;
    const std::uint64_t half = std::uint64_t{1} << (bits - 1);
    const auto set = [this](std::uint64_t to_all, std::uint64_t to_negative, std::uint64_t to_odd) {
        always = to_all;
        if_negative = to_negative;
        if_odd = to_odd;
    };
    constexpr std::uint64_t minus_one = ~std::uint64_t{0};
    switch (rounding) {
        case Rounding::floor: break;
        case Rounding::zero: set(0, 2 * half - 1, 0); break;
        case Rounding::half_up: set(half, 0, 0); break;
        case Rounding::half_down: set(half - 1, 0, 0); break;
        case Rounding::half_away: set(half, minus_one, 0); break;
        case Rounding::half_zero: set(half - 1, 1, 0); break;
        case Rounding::half_even: set(half - 1, 0, 1); break;
        case Rounding::half_odd: set(half, 0, minus_one); break;
    }
}

std::unique_ptr<OutputStage> make_output_stage(int value_bits, const std::vector<OutputStep>& steps) {
    const OutputStep& first = steps.front();
    const bool does_nothing =
        steps.size() == 1 && first.multiply == 1 && first.shift == 0 && first.is_signed && first.bits >= value_bits;
    if (!does_nothing && word_bits(value_bits, steps) > 64) return make_wide_output_stage(value_bits, steps);
    return std::unique_ptr<OutputStage>(HWY_DYNAMIC_DISPATCH(new_output_stage)(value_bits, steps));
}

}  // namespace qddc
#endif
