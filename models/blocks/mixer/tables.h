#pragma once

#include "blocks/mixer/mixer.h"

namespace qddc {

/// Row k is e^(j * 2 * pi * (first + k * step) / turn), as large as `amplitude_bits` allows on both sides of zero.
std::vector<Factor> sine_table(std::size_t rows, std::int64_t first, std::int64_t step, std::int64_t turn,
                               int amplitude_bits, Rounding rounding);

/// The key `table`: a list of rows, or the name of a file that has them.
std::vector<Factor> read_table(const Field& table, Surroundings& surroundings);

/// The fewest two's-complement bits that hold every value.
int amplitude_bits_of(const std::vector<Factor>& table);

/// Whether a table's angle falls from row to row.
bool turns_backwards(const std::vector<Factor>& table);

}  // namespace qddc
