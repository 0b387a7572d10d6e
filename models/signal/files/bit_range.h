#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace qddc {

/// Bits of a word, as in Verilog's [15:4].
struct BitRange {
    int high = 0;
    int low = 0;

    int width() const { return high - low + 1; }
    bool operator==(const BitRange& other) const { return high == other.high && low == other.low; }

    /// These bits of a value, moved down to bit 0. Its sign fills the bits above 63. The width must be at most 64.
    std::uint64_t of(std::uint64_t value, bool negative) const;
};

/// The range in a name such as data[17:0] or data[17..0].
std::optional<BitRange> bit_range_in(std::string_view name);

/// The value of the low `bits` bits of `word` in two's complement.
inline std::int64_t sign_extended(std::uint64_t word, int bits) {
    return static_cast<std::int64_t>(word << (64 - bits)) >> (64 - bits);
}

}  // namespace qddc
