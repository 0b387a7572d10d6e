#include "stage/kernels/output_stage.h"

#include <algorithm>

#include "stage/step_arithmetic.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stage/kernels/output_stage.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace qddc::HWY_NAMESPACE {
namespace {

/// Exact while word_bits() is at most 64.
class VectorOutputStage final : public OutputStage {
public:
    VectorOutputStage(int value_bits, const std::vector<OutputStep>& steps, Overflows* overflows)
        : overflows_(overflows) {
        for (const auto& step : steps) {
            OutputStep unfitted = step;
            unfitted.bits = 0;
            const bool always_fits =
                step.bits == 0 || (step.is_signed && bits_after(value_bits, unfitted) <= step.bits);
            steps_.push_back({step, RoundingBias(step.rounding, std::max(step.shift, 0)), always_fits});
            value_bits = bits_after(value_bits, step);
        }
    }

    void apply(std::int64_t* values, std::size_t count) override {
        for (const auto& [step, bias, always_fits] : steps_) {
            if (step.multiply != 1 || step.add != 0 || step.shift < 0) {
                const std::int64_t unit = std::int64_t{1} << std::max(-step.shift, 0);
                const std::int64_t factor = step.multiply * unit;
                const std::int64_t constant = step.add * unit;
                for (std::size_t k = 0; k < count; ++k) values[k] = values[k] * factor + constant;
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

    void fit_all(std::int64_t* values, std::size_t count, OutputStep step) const {
        const auto lowest = lowest_value<std::int64_t>(step.bits, step.is_signed);
        const auto highest = highest_value<std::int64_t>(step.bits, step.is_signed);
        if (overflows_ != nullptr) {
            std::uint64_t misfits = 0;
            for (std::size_t k = 0; k < count; ++k) misfits += (values[k] < lowest) | (values[k] > highest);
            (step.overflow == Overflow::wrap ? overflows_->wrapped : overflows_->saturated) += misfits;
            if (misfits == 0) return;
        }
        if (step.overflow == Overflow::wrap) {
            for (std::size_t k = 0; k < count; ++k) values[k] = ((values[k] - lowest) & (highest - lowest)) + lowest;
        } else {
            for (std::size_t k = 0; k < count; ++k) values[k] = std::min(std::max(values[k], lowest), highest);
        }
    }

    std::vector<Step> steps_;
    Overflows* overflows_;
};

}  // namespace

OutputStage* new_output_stage(int value_bits, const std::vector<OutputStep>& steps, Overflows* overflows) {
    return new VectorOutputStage(value_bits, steps, overflows);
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

bool change_nothing(int value_bits, const std::vector<OutputStep>& steps) {
    return are_plain(steps) && std::all_of(steps.begin(), steps.end(), [&](const OutputStep& step) {
               return step.multiply == 1 && step.shift == 0 && step.is_signed &&
                      (step.bits == 0 || step.bits >= value_bits);
           });
}

namespace {

/// Chooses the route for its steps, and again whenever they change.
class ChosenOutputStage final : public OutputStage {
public:
    ChosenOutputStage(int value_bits, std::vector<OutputStep> steps, int channels, const Meter& meter)
        : value_bits_(value_bits), steps_(std::move(steps)), channels_(channels), meter_(meter) {
        choose();
    }

    void apply(std::int64_t* values, std::size_t count) override {
        if (route_) route_->apply(values, count);
    }

    void adopt(const Knobs& knobs) override {
        adopt_steps(steps_, knobs);
        feeds_back(steps_) ? route_->adopt(knobs) : choose();
    }

    void reset() override {
        if (route_) route_->reset();
    }

private:
    void choose() {
        if (change_nothing(value_bits_, steps_)) {
            route_.reset();
        } else if (feeds_back(steps_) || word_bits(value_bits_, steps_) > 64) {
            route_ = make_scalar_output_stage(value_bits_, steps_, channels_, meter_);
        } else {
            route_.reset(HWY_DYNAMIC_DISPATCH(new_output_stage)(value_bits_, steps_, meter_.overflows));
        }
    }

    int value_bits_;
    std::vector<OutputStep> steps_;
    int channels_;
    Meter meter_;
    std::unique_ptr<OutputStage> route_;
};

}  // namespace

std::unique_ptr<OutputStage> make_output_stage(int value_bits, const std::vector<OutputStep>& steps, int channels,
                                               const Meter& meter) {
    return std::make_unique<ChosenOutputStage>(value_bits, steps, channels, meter);
}

}  // namespace qddc
#endif
