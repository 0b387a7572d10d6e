#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <utility>

#include "signal/files/bit_range.h"

namespace qddc {

/// One value of a text file.
struct Number {
    enum Kind : std::uint8_t {
        whole,     ///< Exact in `magnitude`, however it was written.
        fraction,  ///< Or too large for 64 bits.
        pattern,   ///< Bits in `magnitude`, whose width decides their sign.
        unknown,   ///< Has X or Z digits.
        not_finite,
        invalid
    };

    Kind kind = invalid;
    bool negative = false;
    std::uint8_t pattern_bits = 0;  ///< As many as its digits hold.
    bool binary = false;            ///< Whether a pattern was written a bit to a digit.
    std::uint64_t magnitude = 0;
    double real = 0;
};

inline bool has_hex_prefix(std::string_view text) {
    return text.size() > 2 && text[0] == '0' && (text[1] == 'x' || text[1] == 'X');
}

/// Whether this is how a spreadsheet or a script writes that it has no value, as in #N/A or null.
bool is_missing_value(std::string_view text);

/// A decimal number with a point or a comma, or a pattern after "0x".
Number parse_decimal(std::string_view text);

/// The value of a finite decimal number with a point or a comma.
std::optional<double> real_of(std::string_view text);

/// Digits in a radix of 2, 8 or 16, perhaps with underscores.
Number parse_pattern(std::string_view text, int radix);

/// Whether the text has only digits of such a radix, however many.
bool is_pattern(std::string_view text, int radix);

/// A word in a radix of 2, 8, 10 or 16. With a slice it is the pattern of those bits, and a word that is not decimal
/// may then have any length, and X digits elsewhere.
Number parse_word(std::string_view text, int radix, const std::optional<BitRange>& slice);

/// Whether a value's `mark` could separate thousands, as in 1,234 but not in 0,234 or 1,23.
bool could_be_grouped(std::string_view value, char mark);

/// The real and imaginary parts of 3+4i, 3 - 4j or (3+4j).
std::optional<std::pair<Number, Number>> parse_complex(std::string_view text);

}  // namespace qddc
