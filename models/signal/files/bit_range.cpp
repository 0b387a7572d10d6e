#include "signal/files/bit_range.h"

#include <cstdio>
#include <string>

namespace qddc {

std::uint64_t BitRange::of(std::uint64_t value, bool negative) const {
    const std::uint64_t sign = negative ? ~std::uint64_t{0} : 0;
    const std::uint64_t moved = (low < 64 ? (value ^ sign) >> low : 0) ^ sign;
    return moved & ~std::uint64_t{0} >> (64 - width());
}

std::optional<BitRange> bit_range_in(std::string_view name) {
    const std::size_t bracket = name.rfind('[');
    if (bracket == name.npos) return std::nullopt;
    BitRange range;
    char close = 0;
    const std::string text(name.substr(bracket));
    const int found = std::sscanf(text.c_str(), "[%4d%*2[:.]%4d %c", &range.high, &range.low, &close);
    return found == 3 && close == ']' && range.low >= 0 && range.high >= 0 ? std::optional(range) : std::nullopt;
}

}  // namespace qddc
