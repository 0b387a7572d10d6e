#include "signal/analog/noise_shaper.h"

#include <algorithm>
#include <cmath>

#include "signal/analog/frame_math.h"

namespace qddc {
namespace {

using Polynomial = std::vector<double>;

/// In units of full scale. A stable loop of one bit stays within a few tens.
constexpr double runaway_level = 256;

Polynomial product(const Polynomial& a, const Polynomial& b) {
    Polynomial result(a.size() + b.size() - 1);
    for (std::size_t j = 0; j < a.size(); ++j) {
        for (std::size_t k = 0; k < b.size(); ++k) result[j + k] += a[j] * b[k];
    }
    return result;
}

/// A Butterworth filter's by the bilinear transform, not yet divided by its first term. `t` is the tangent of half its
/// corner's angle. That first term is also the peak of (1 - 1/z)^order over the denominator that it then gives.
Polynomial butterworth(int order, double t) {
    Polynomial all = order % 2 == 1 ? Polynomial{1 + t, t - 1} : Polynomial{1};
    for (int pair = 0; pair < order / 2; ++pair) {
        const double damping = 2 * t * cos_turns(0.25 - (2.0 * pair + 1) / (4 * order));
        all = product(all, {1 + damping + t * t, 2 * (t * t - 1), 1 - damping + t * t});
    }
    return all;
}

Polynomial denominator_for(const Modulator& modulator) {
    Polynomial none(modulator.order + 1);
    none[0] = 1;
    if (!modulator.peak_gain || *modulator.peak_gain >= 1 << modulator.order) return none;
    double low = 0;
    double high = 2;
    for (int halving = 0; halving < 60; ++halving) {
        const double middle = (low + high) / 2;
        (butterworth(modulator.order, middle)[0] < *modulator.peak_gain ? low : high) = middle;
    }
    Polynomial denominator = butterworth(modulator.order, low);
    for (std::size_t k = denominator.size(); k-- > 0;) denominator[k] /= denominator[0];
    return denominator;
}

}  // namespace

NoiseShaper::NoiseShaper(const AdcDesign& adc)
    : order_(adc.modulator->order),
      at_quarter_rate_(adc.modulator->at_quarter_rate),
      mid_scale_(static_cast<double>(adc.mid_scale())),
      numerator_{1},
      denominator_(denominator_for(*adc.modulator)) {
    while (numerator_.size() <= order_) numerator_ = product(numerator_, {1, -1});
    for (std::size_t k = 1; at_quarter_rate_ && k <= order_; k += 2) {
        numerator_[k] = -numerator_[k];
        denominator_[k] = -denominator_[k];
    }
}

void NoiseShaper::convert(const Frame& x, std::size_t samples, FrameOf<std::int32_t>& values) {
    using Self = NoiseShaper;
    constexpr std::array loops = {&Self::convert_with<1>, &Self::convert_with<2>, &Self::convert_with<3>,
                                  &Self::convert_with<4>, &Self::convert_with<5>, &Self::convert_with<6>,
                                  &Self::convert_with<7>, &Self::convert_with<8>};
    (this->*loops[order_ - 1])(x, samples, values);
}

// The loop works in LSBs. It feeds back the level of each code, which for one bit is -1 or +1.
template <std::size_t order>
void NoiseShaper::convert_with(const Frame& x, std::size_t samples, FrameOf<std::int32_t>& values) {
    // Adding this rounds a double to a whole number, which is quicker than any call for it.
    constexpr double whole = 0x1.8p52;
    const double mid_scale = mid_scale_;
    const std::size_t loops = at_quarter_rate_ ? 2 : 1;
    for (std::size_t loop = 0; loop < loops; ++loop) {
        Memory memory = memories_[loop];
        for (std::size_t n = loop; n < samples; n += loops) {
            const double in = std::clamp(x[n], -runaway_level / 2, runaway_level / 2) * mid_scale;
            double seen = in + memory[0];
            double level = mid_scale == 1 ? std::copysign(1.0, seen) : seen + whole - whole;
            if (__builtin_expect(std::abs(seen) > (mid_scale == 1 ? runaway_level : mid_scale - 1), 0)) {
                if (std::abs(seen) > runaway_level * mid_scale) {
                    ++restarts_;
                    memory = {};
                    seen = in;
                }
                level = mid_scale == 1 ? std::copysign(1.0, seen)
                                       : std::clamp(seen + whole - whole, -mid_scale, mid_scale - 1);
            }
            values[n] = mid_scale == 1 ? (level < 0 ? -1 : 0) : static_cast<std::int32_t>(level);
            // The shaped error is level - in, and the quantiser's own level - seen.
            for (std::size_t k = 1; k <= order; ++k) {
                memory[k - 1] =
                    (numerator_[k] - denominator_[k]) * (level - seen) + (memory[k] - denominator_[k] * (seen - in));
            }
        }
        memories_[loop] = memory;
    }
}

}  // namespace qddc
