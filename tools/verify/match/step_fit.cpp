#include "verify/match/step_fit.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "stage/big_integer.h"
#include "stage/rounding.h"

namespace qddc {
namespace {

/// As hardware has them, the commonest first.
constexpr Rounding roundings[] = {Rounding::floor, Rounding::half_up,   Rounding::half_even, Rounding::half_away,
                                  Rounding::zero,  Rounding::half_zero, Rounding::half_down, Rounding::half_odd};
constexpr std::size_t max_fits = 8;

template <class Word, class Sums>
bool gives(const Sums& sum, const std::vector<Sample>& outputs, const OutputStep& step) {
    for (std::size_t k = 0; k < outputs.size(); ++k) {
        if (scale(Word(sum(k)), step) != outputs[k]) return false;
    }
    return true;
}

struct Interval {
    long double low;
    long double high;
};

/// The gains under which each sum rounds to its output, whichever way ties go.
template <class Sums>
Interval possible_gains(const Sums& sum, const std::vector<Sample>& outputs, Rounding rounding, StepGain gain) {
    Interval gains{std::ldexp(0.5L, -gain.shift), std::ldexp(2.0L, -gain.shift)};
    for (std::size_t k = 0; k < outputs.size() && gains.low <= gains.high; ++k) {
        const auto v = static_cast<long double>(gain.sign * sum(k));
        if (v == 0) continue;
        const long double below = rounding == Rounding::floor ? 0 : rounding == Rounding::zero ? (v < 0 ? 1 : 0) : 0.5L;
        const long double ends[] = {(outputs[k] - below) / v, (outputs[k] - below + 1) / v};
        gains = {std::max(gains.low, ends[v < 0]), std::min(gains.high, ends[v > 0])};
    }
    return gains;
}

/// The narrowest multiplier that gives the outputs, if there is one.
template <class Sums>
std::optional<OutputStep> fit_multiplier(const Sums& sum, const std::vector<Sample>& outputs, Rounding rounding,
                                         StepGain gain) {
    const Interval gains = possible_gains(sum, outputs, rounding, gain);
    int attempts = 0;
    for (int shift = gain.shift; gains.low <= gains.high && shift < gain.shift + 48 && attempts < 4; ++shift) {
        const auto least = static_cast<std::int64_t>(std::ceil(std::ldexp(gains.low, shift))) | 1;
        if (least > std::ldexp(gains.high, shift)) continue;
        const OutputStep step{gain.sign * least, shift, rounding};
        if (gives<BigInteger>(sum, outputs, step)) return step;
        ++attempts;
    }
    return std::nullopt;
}

template <class Sums>
void add_fits(const OpenSteps& before, const Sums& sum, const std::vector<Sample>& outputs, StepGain gain,
              std::vector<OpenSteps>& fits) {
    for (const Rounding rounding : roundings) {
        std::optional<OutputStep> step = OutputStep{gain.sign, gain.shift, rounding};
        if (gain.multiplies) {
            step = fit_multiplier(sum, outputs, rounding, gain);
        } else if (!gives<Wide>(sum, outputs, *step)) {
            step.reset();
        }
        if (step && fits.size() < max_fits) fits.emplace_back(before).push_back(*step);
        if (gain.shift <= 0 && !gain.multiplies) break;
    }
}

}  // namespace

std::vector<OpenSteps> fit_one_step(const std::vector<Wide>& sums, const std::vector<Sample>& outputs, StepGain gain) {
    std::vector<OpenSteps> fits;
    add_fits(
        {}, [&](std::size_t k) { return sums[k]; }, outputs, gain, fits);
    // A wide multiplier can mimic a narrow one under another rounding.
    std::stable_sort(fits.begin(), fits.end(), [](auto& a, auto& b) { return a[0].shift < b[0].shift; });
    return fits;
}

std::vector<OpenSteps> fit_two_steps(const std::vector<Wide>& sums, const std::vector<Sample>& outputs, StepGain gain) {
    std::vector<OpenSteps> fits;
    for (int shift = gain.shift + (gain.multiplies ? 2 : -1); shift > 0 && fits.size() < max_fits; --shift) {
        for (const Rounding rounding : roundings) {
            add_fits(
                {{1, shift, rounding}}, [&](std::size_t k) { return shift_rounded(sums[k], shift, rounding); }, outputs,
                {gain.sign, gain.shift - shift, gain.multiplies}, fits);
        }
    }
    return fits;
}

}  // namespace qddc
