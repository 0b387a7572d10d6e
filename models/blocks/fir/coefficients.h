#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "stage/kind.h"

namespace qddc {

inline constexpr int default_coefficient_bits = 16;

/// Integers, and the power of two that they were scaled by if they stand for fractions.
struct Coefficients {
    std::vector<std::int64_t> values;
    std::optional<int> fraction_bits{};
    std::vector<Warning> guesses{};  ///< What was assumed in reading their file.
};

/// From the key `coefficients`, which is a list or a file's name, or else designed from `taps`.
Coefficients read_coefficients(const Field& table, Surroundings& surroundings, const Rate& rate);

Coefficients designed_coefficients(const Field& table, Surroundings& surroundings, const Rate& rate);

}  // namespace qddc
