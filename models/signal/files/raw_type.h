#pragma once

#include <cstddef>
#include <cstdint>

namespace qddc {

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "sample files are read in place, as little-endian");

/// How a binary file stores one value.
struct RawType {
    enum Kind { signed_integer, unsigned_integer, floating };

    Kind kind = signed_integer;
    std::size_t bytes = 2;  ///< 1, 2, 3, 4 or 8.
    bool big_endian = false;

    int bits() const { return 8 * static_cast<int>(bytes); }
};

/// Converts `count` values that lie `from_stride` bytes apart, and stores them `to_stride` values apart.
void decode(RawType type, const char* from, std::size_t from_stride, std::int64_t* to, std::size_t to_stride,
            std::size_t count);
void decode(RawType type, const char* from, std::size_t from_stride, double* to, std::size_t to_stride,
            std::size_t count);

/// The unsigned little-endian integer in a header's field.
std::uint64_t little_endian(const char* field, std::size_t bytes);

}  // namespace qddc
