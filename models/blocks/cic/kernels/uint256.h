#pragma once

#include <cstdint>

#include "stage/any_word.h"

namespace qddc {

/// An integer modulo 2^256, with just what a CIC's registers need. Boost's keeps a count of the limbs in use, which
/// makes each addition many times slower.
struct Uint256 {
    Uint256() = default;
    Uint256(std::int64_t v) : low(v), high(v < 0 ? -1 : 0) {}
    Uint256(__uint128_t low_half, __uint128_t high_half) : low(low_half), high(high_half) {}

    Uint256& operator+=(const Uint256& other) {
        low += other.low;
        high += other.high + (low < other.low ? 1 : 0);
        return *this;
    }
    Uint256 operator-(const Uint256& other) const {
        return {low - other.low, high - other.high - (low < other.low ? 1 : 0)};
    }
    Uint256 operator&(const Uint256& other) const { return {low & other.low, high & other.high}; }

    explicit operator WidestWord() const { return WidestWord{high} << 128 | low; }

    __uint128_t low;
    __uint128_t high;
};

}  // namespace qddc
