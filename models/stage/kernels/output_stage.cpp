#include "stage/kernels/output_stage.h"

#include <algorithm>

#include "stage/step_arithmetic.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stage/kernels/output_stage.cpp"
#include <hwy/foreach_target.h>

#include "stage/kernels/vector_ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace qddc::HWY_NAMESPACE {
namespace {

/// All that the usual step does: a shift that rounds down or half up, and a saturation.
template <class Word>
struct Ending {
    int shift = 0;
    int half_up = 0;  ///< 1 needs a shift of at least 2.
    Word lowest = std::numeric_limits<Word>::min();
    Word highest = std::numeric_limits<Word>::max();

    Word shifted(Word v) const {
        if constexpr (sizeof(Word) == 4) {
            return ((v >> (shift - half_up)) + half_up) >> half_up;
        } else {
            constexpr std::uint64_t sign = std::uint64_t{1} << 63;
            const std::uint64_t half = static_cast<std::uint64_t>(half_up) << (shift - half_up);
            return static_cast<Word>(((static_cast<std::uint64_t>(v) + sign + half) >> shift) - (sign >> shift));
        }
    }
};

/// Returns how many values it saturated, if it `counts`.
template <bool counts, class Word, class Out>
std::size_t finish(const Word* HWY_RESTRICT in, std::size_t count, const Ending<Word> ending, Out* HWY_RESTRICT out) {
    using Bits = std::make_unsigned_t<Word>;
    const auto lowest = static_cast<Bits>(ending.lowest);
    const Bits span = static_cast<Bits>(ending.highest) - lowest;
    Bits misfits = 0;
    for (std::size_t k = 0; k < count; ++k) {
        const Word rounded = ending.shifted(in[k]);
        // Comparing with the fitted value would make GCC branch, and give up on vectors.
        if (counts) misfits += static_cast<Bits>(rounded) - lowest > span ? 1 : 0;
        out[k] = static_cast<Out>(std::min(std::max(rounded, ending.lowest), ending.highest));
    }
    return misfits;
}

#if QDDC_HAS_BLOCKS
/// The same for as many values as fill whole vectors of 16 bits; returns how many that is. If it `counts`, and a value
/// reaches either limit, it returns 0.
template <bool counts>
std::size_t finish_halves(const std::int32_t* in, std::size_t count, const Ending<std::int32_t> ending,
                          std::int16_t* out) {
    const Tag32 tag;
    const Tag16 halves;
    const auto limit = [&](std::int32_t v) HWY_ATTR {
        return hn::Set(halves, static_cast<std::int16_t>(std::clamp(v, INT16_MIN, INT16_MAX)));
    };
    const Vector16 lowest = limit(ending.lowest);
    const Vector16 highest = limit(ending.highest);
    const Vector32 half_up = hn::Set(tag, ending.half_up);
    const auto shifted = [&](const std::int32_t* from) HWY_ATTR {
        return shift_right(shift_right(hn::LoadU(tag, from), ending.shift - ending.half_up) + half_up, ending.half_up);
    };
    Vector16 least = highest;
    Vector16 most = lowest;
    count -= count % (2 * lanes);
    for (std::size_t k = 0; k < count; k += 2 * lanes) {
        const Vector16 v = saturated_halves(shifted(in + k), shifted(in + k + lanes));
        least = hn::Min(least, v);
        most = hn::Max(most, v);
        hn::StoreU(hn::Min(hn::Max(v, lowest), highest), halves, out + k);
    }
    return !counts || hn::AllTrue(halves, hn::And(least > lowest, most < highest)) ? count : 0;
}
#endif

/// Exact while every value on the way fits a Word. In 64 bits, it also needs two to spare.
template <class Word>
class VectorOutputStage final : public OutputStage {
public:
    VectorOutputStage(int value_bits, const std::vector<OutputStep>& steps, Overflows* overflows)
        : overflows_(overflows) {
        for (OutputStep step : steps) {
            const int bits = std::exchange(step.bits, 0);
            if (!step.is_signed || bits_after(value_bits, step) > bits) step.bits = bits;
            steps_.push_back(step);
            value_bits = bits_after(value_bits, step);
        }
    }

    int word_bits() const override { return 8 * sizeof(Word); }

    void apply(OutputWords sums, std::size_t count, OutputWords out) override {
        Word* values = sums.as<Word>();
        Word* spare = steps_.size() > 1 ? spare_.room(count, word_bits()).template as<Word>() : nullptr;
        for (const OutputStep& step : steps_) {
            const Ending<Word> ending = begin(step, values, count);
            if (&step == &steps_.back()) return out.visit([&](auto* to) { end(ending, values, count, to); });
            end(ending, values, count, spare);
            std::swap(values, spare);
        }
    }

private:
    using Bits = std::make_unsigned_t<Word>;

    /// Does in place whatever of a step an Ending cannot.
    Ending<Word> begin(const OutputStep step, Word* values, std::size_t count) const {
        if (step.multiply != 1 || step.add != 0 || step.shift < 0) {
            const std::int64_t unit = std::int64_t{1} << std::max(-step.shift, 0);
            const auto factor = static_cast<Word>(step.multiply * unit);
            const auto constant = static_cast<Word>(step.add * unit);
            for (std::size_t k = 0; k < count; ++k) values[k] = values[k] * factor + constant;
        }
        Ending<Word> ending;
        const bool wraps = step.bits > 0 && step.overflow == Overflow::wrap;
        const bool is_half_up = step.rounding == Rounding::half_up && step.shift > 1;
        if (!wraps && (step.rounding == Rounding::floor || is_half_up)) {
            ending = {std::max(step.shift, 0), is_half_up ? 1 : 0};
        } else if (step.shift > 0) {
            const RoundingBias bias(step.rounding, step.shift);
            for (std::size_t k = 0; k < count; ++k) values[k] = bias.shift(values[k], step.shift);
        }
        if (step.bits == 0) return ending;
        const auto lowest = static_cast<Word>(lowest_value<std::int64_t>(step.bits, step.is_signed));
        const auto highest = static_cast<Word>(highest_value<std::int64_t>(step.bits, step.is_signed));
        if (!wraps) return {ending.shift, ending.half_up, lowest, highest};
        const auto low = static_cast<Bits>(lowest);
        const Bits mask = static_cast<Bits>(highest) - low;
        Bits misfits = 0;
        for (std::size_t k = 0; k < count; ++k) {
            const auto wrapped = static_cast<Word>(((static_cast<Bits>(values[k]) - low) & mask) + low);
            misfits += wrapped != values[k] ? 1 : 0;
            values[k] = wrapped;
        }
        if (overflows_ != nullptr) overflows_->wrapped += misfits;
        return ending;
    }

    template <class Out>
    void end(const Ending<Word>& ending, const Word* values, std::size_t count, Out* out) const {
        std::size_t done = 0;
#if QDDC_HAS_BLOCKS
        if constexpr (sizeof(Word) == 4 && sizeof(Out) == 2)
            done = (overflows_ != nullptr ? finish_halves<true> : finish_halves<false>)(values, count, ending, out);
#endif
        if (overflows_ != nullptr) {
            overflows_->saturated += finish<true>(values + done, count - done, ending, out + done);
        } else {
            finish<false>(values + done, count - done, ending, out + done);
        }
    }

    std::vector<OutputStep> steps_;  ///< Without the fits that change nothing.
    Overflows* overflows_;
    WordBuffer spare_;
};

template <class From, class To>
void convert(const From* HWY_RESTRICT from, std::size_t count, To* HWY_RESTRICT to) {
    for (std::size_t k = 0; k < count; ++k) to[k] = static_cast<To>(from[k]);
}

}  // namespace

OutputStage* new_output_stage(int word_bits, int value_bits, const std::vector<OutputStep>& steps,
                              Overflows* overflows) {
    if (word_bits == 32) return new VectorOutputStage<std::int32_t>(value_bits, steps, overflows);
    return new VectorOutputStage<std::int64_t>(value_bits, steps, overflows);
}

void convert_values(InputWords from, std::size_t count, OutputWords to) {
    from.visit([&](auto* source) { to.visit([&](auto* target) { convert(source, count, target); }); });
}

}  // namespace qddc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace qddc {

HWY_EXPORT(new_output_stage);
HWY_EXPORT(convert_values);

void copy_values(InputWords from, std::size_t count, OutputWords to) {
    HWY_DYNAMIC_DISPATCH(convert_values)(from, count, to);
}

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

bool suit_32_bits(int value_bits, const std::vector<OutputStep>& steps) {
    return !feeds_back(steps) && word_bits(value_bits, steps) <= 34 &&
           std::all_of(steps.begin(), steps.end(), [](const OutputStep& step) { return step.shift <= 30; });
}

std::unique_ptr<OutputStage> make_output_stage(int value_bits, std::vector<OutputStep> steps, int channels,
                                               const Meter& meter, std::optional<int> coarse_bits) {
    const auto in_words = [&](int word, int bits, const std::vector<OutputStep>& all) {
        return std::unique_ptr<OutputStage>(HWY_DYNAMIC_DISPATCH(new_output_stage)(word, bits, all, meter.overflows));
    };
    if (steps.empty()) steps.emplace_back();
    const OutputStep& first = steps.front();
    if (coarse_bits &&
        (coarse_bits == 0 || (first.multiply == 1 && first.add == 0 && first.shift >= *coarse_bits + 2))) {
        std::vector<OutputStep> coarse = steps;
        coarse.front().shift -= *coarse_bits;
        if (suit_32_bits(value_bits - *coarse_bits, coarse)) return in_words(32, value_bits - *coarse_bits, coarse);
    }
    if (feeds_back(steps) || word_bits(value_bits, steps) > 64)
        return make_scalar_output_stage(value_bits, steps, channels, meter);
    return in_words(64, value_bits, steps);
}

}  // namespace qddc
#endif
