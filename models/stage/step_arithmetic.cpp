#include "stage/step_arithmetic.h"

#include <algorithm>

#include "stage/any_word.h"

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

WidestWord widest(const WideRegister& parts) {
    WidestWord v = static_cast<std::int32_t>(parts.back());
    for (auto part = parts.rbegin() + 1; part != parts.rend(); ++part) v = v * (std::int64_t{1} << 32) + *part;
    return v;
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

bool feeds_back(const std::vector<OutputStep>& steps) {
    return std::any_of(steps.begin(), steps.end(), [](const auto& step) { return step.error_feedback; });
}

Sample through_any_steps(const WideRegister& v, const std::vector<OutputStep>& steps, std::size_t site, int rail,
                         const Meter& meter, WideRegister* errors) {
    if (!feeds_back(steps)) return static_cast<Sample>(through_steps(widest(v), steps, site, rail, meter));
    std::array<WidestWord, max_steps> held;
    std::transform(errors, errors + steps.size(), held.begin(), widest);
    const WidestWord result = through_steps(widest(v), steps, site, rail, meter, held.data());
    std::transform(held.begin(), held.begin() + steps.size(), errors, to_wide_register<WidestWord>);
    return static_cast<Sample>(result);
}

bool are_plain(const std::vector<OutputStep>& steps) {
    return std::all_of(steps.begin(), steps.end(),
                       [](const auto& step) { return step.add == 0 && !step.error_feedback; });
}

}  // namespace qddc
