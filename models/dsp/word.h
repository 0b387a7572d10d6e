#pragma once

#include <qddc/design.h>

#include <algorithm>
#include <cstdlib>
#include <vector>

#include "design/rounding.h"

namespace qddc {

/// The bits that a Word needs to take a value of `value_bits` bits through `steps`, with the two to spare that adding
/// and wrapping use.
inline int word_bits(int value_bits, const std::vector<OutputStep>& steps) {
    int most = value_bits;
    for (const auto& step : steps) {
        const auto factor = static_cast<std::uint64_t>(std::abs(step.multiply));
        const int product_bits = value_bits + (step.multiply == 1 ? 0 : 64 - __builtin_clzll(factor));
        value_bits = step.bits + (step.is_signed ? 0 : 1);
        most = std::max({most, product_bits - std::min(step.shift, 0), step.shift, value_bits});
    }
    return most + 2;
}

template <class Word>
Sample apply_steps(Word v, const std::vector<OutputStep>& steps) {
    for (const auto& step : steps) v = fit(scale(v, step), step);
    return static_cast<Sample>(v);
}

}  // namespace qddc
