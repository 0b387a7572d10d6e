#include "stage/step_arithmetic.h"

#include <algorithm>

namespace qddc {
namespace {

int magnitude_bits(std::int64_t v) {
    const auto bits = static_cast<std::uint64_t>(v);
    return v == 0 ? 0 : 64 - __builtin_clzll(v < 0 ? -bits : bits);
}

/// The bits of what a step is about to shift.
int sum_bits(int value_bits, const OutputStep& step) {
    int bits = value_bits + (step.multiply == 1 ? 0 : magnitude_bits(step.multiply));
    if (step.add != 0) bits = std::max(bits, magnitude_bits(step.add) + 1) + 1;
    return step.error_feedback ? std::max(bits, step.shift + 1) + 1 : bits;
}

}  // namespace

int bits_after(int value_bits, const OutputStep& step) {
    if (step.bits > 0) return step.bits + (step.is_signed ? 0 : 1);
    const bool may_carry = step.shift > 0 && step.rounding != Rounding::floor;
    return std::max(sum_bits(value_bits, step) - step.shift, 1) + (may_carry ? 1 : 0);
}

int word_bits(int value_bits, const std::vector<OutputStep>& steps) {
    int most = value_bits;
    for (const auto& step : steps) {
        most = std::max({most, sum_bits(value_bits, step) - std::min(step.shift, 0), step.shift});
        value_bits = bits_after(value_bits, step);
        most = std::max(most, value_bits);
    }
    return most + 2;
}

bool are_plain(const std::vector<OutputStep>& steps) {
    return std::all_of(steps.begin(), steps.end(),
                       [](const auto& step) { return step.add == 0 && !step.error_feedback; });
}

}  // namespace qddc
