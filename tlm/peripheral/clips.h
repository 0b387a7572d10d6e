#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>

namespace qddc {

/// How many of the `count` values that lie at `memory` are `low` or `high`.
template <class Value>
std::uint64_t count_clips(const void* memory, std::size_t count, Value low, Value high) {
    const auto* bytes = static_cast<const unsigned char*>(memory);
    const auto clips_at = [&](std::size_t k) {
        Value value = 0;
        std::memcpy(&value, bytes + k * sizeof value, sizeof value);
        return (value == low) | (value == high);
    };
    // A loop of fixed length, whose sum is as narrow as the values, becomes vector code.
    constexpr std::size_t stretch = 256;
    std::uint64_t clips = 0;
    for (; count >= stretch; count -= stretch, bytes += stretch * sizeof(Value)) {
        Value some = 0;
        for (std::size_t k = 0; k < stretch; ++k) some += clips_at(k);
        clips += static_cast<std::uint64_t>(some);
    }
    for (std::size_t k = 0; k < count; ++k) clips += clips_at(k);
    return clips;
}

}  // namespace qddc
