#pragma once

#include <cstddef>
#include <cstdint>

namespace qddc {

/// How many of `count` values are `low` or `high`.
template <class Value>
std::uint64_t count_clips(const Value* values, std::size_t count, Value low, Value high) {
    // A loop of fixed length, whose sum is as narrow as the values, becomes vector code.
    constexpr std::size_t stretch = 256;
    std::uint64_t clips = 0;
    for (; count >= stretch; count -= stretch, values += stretch) {
        Value some = 0;
        for (std::size_t k = 0; k < stretch; ++k) some += (values[k] == low) | (values[k] == high);
        clips += static_cast<std::uint64_t>(some);
    }
    for (std::size_t k = 0; k < count; ++k) clips += (values[k] == low) | (values[k] == high);
    return clips;
}

}  // namespace qddc
