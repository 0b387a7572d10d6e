#pragma once

#include <qddc/sample.h>

#include <cstddef>
#include <cstdint>

namespace qddc {

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "words go to a little-endian bus as they lie in memory");

/// 32-bit words in I, and in Q, in the data FIFO and in the ring.
inline std::size_t value_words(const SampleFormat& format) {
    return format.bits > 32 ? 2 : 1;
}

inline std::size_t sample_words(const SampleFormat& format) {
    return value_words(format) * static_cast<std::size_t>(format.values());
}

}  // namespace qddc
