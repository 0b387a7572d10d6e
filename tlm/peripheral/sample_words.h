#pragma once

#include <qddc/sample.h>

#include <cstddef>
#include <cstdint>
#include <vector>

namespace qddc {

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "words go to a little-endian bus as they lie in memory");

/// How frames lie in the 32-bit words of the data FIFO and of the ring: stream 0 first, and I before Q.
struct WordLayout {
    SampleFormat format;
    bool packed = false;  ///< I and Q share a word.

    bool can_pack() const { return format.complex && format.bits <= 16; }

    std::size_t value_bytes() const { return packed ? 2 : format.bits > 32 ? 8 : 4; }
    std::size_t stream_words() const { return value_bytes() * static_cast<std::size_t>(format.channels()) / 4; }
    std::size_t frame_words() const { return stream_words() * static_cast<std::size_t>(format.streams); }

    /// Appends some frames. If they are real and the format is not, each Q is 0.
    void pack(const std::int64_t* values, std::size_t frames, bool are_complex,
              std::vector<std::uint32_t>& words) const;

    /// The first `count` values that lie at `words`.
    void unpack(const void* words, std::size_t count, std::int64_t* values) const;

    /// The first `count` samples that lie there. A real one's Q is 0.
    void unpack(const void* words, std::size_t count, Iq* samples) const;

    /// How many values of these frames are at either end of the format's range.
    std::uint64_t clips(const std::uint32_t* words, std::size_t frames) const;
};

}  // namespace qddc
