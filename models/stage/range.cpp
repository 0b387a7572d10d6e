#include "stage/range.h"

#include <fmt/core.h>

#include "stage/rounding.h"

namespace qddc {

int Range::bits() const {
    return 1 + std::max(bit_length(high > 0 ? high : 0), bit_length(low < 0 ? -low - 1 : 0));
}

Range operator+(const Range& a, const Range& b) {
    return {a.low + b.low, a.high + b.high};
}

Range operator*(const BigInteger& k, const Range& r) {
    return k < 0 ? Range{k * r.high, k * r.low} : Range{k * r.low, k * r.high};
}

Range hull(const Range& a, const Range& b) {
    return {std::min(a.low, b.low), std::max(a.high, b.high)};
}

Range register_range(int bits, bool is_signed) {
    return {lowest_value<BigInteger>(bits, is_signed), highest_value<BigInteger>(bits, is_signed)};
}

Range scaled(const Range& range, const OutputStep& step) {
    Range ends = {scale(range.low, step), scale(range.high, step)};
    if (step.multiply < 0) std::swap(ends.low, ends.high);
    return step.error_feedback ? ends + Range{-1, 1} : ends;
}

Range fitted(const Range& range, const OutputStep& step) {
    if (step.bits == 0) return range;
    const Range room = register_range(step.bits, step.is_signed);
    if (step.overflow == Overflow::wrap && !range.within(room)) return room;
    return {fit(range.low, step), fit(range.high, step)};
}

Range range_after(Range range, const std::vector<OutputStep>& steps) {
    for (const auto& step : steps) range = fitted(scaled(range, step), step);
    return range;
}

Range SignalRange::overall() const {
    Range all = rails[0][0];
    for (const auto& rail : rails) {
        for (const auto& range : rail) all = hull(all, range);
    }
    return all;
}

Range Bounds::through(Range range, const std::vector<OutputStep>& steps, const std::string& block, const char* what) {
    for (const auto& step : steps) {
        range = scaled(range, step);
        drops_low_bits |= dropped_bits(step) > 0;
        if (step.bits > 0 && !range.within(register_range(step.bits, step.is_signed))) {
            saturates |= step.overflow == Overflow::saturate;
            // A filter's many products would each say much the same.
            const auto is_alike = [&](const std::string& said) { return said.find(what) != std::string::npos; };
            if (step.overflow == Overflow::wrap && std::count_if(wraps.begin(), wraps.end(), is_alike) < 2) {
                wraps.push_back(
                    fmt::format("{}: after rounding, values from {} to {} can wrap in the {} bits of {}; "
                                "set its overflow to \"saturate\"",
                                block, range.low.str(), range.high.str(), step.bits, what));
            }
        }
        range = fitted(range, step);
    }
    return range;
}

}  // namespace qddc
