#include "signal/files/raw_type.h"

#include <algorithm>
#include <array>
#include <cstring>

namespace qddc {
namespace {

struct Int24 {
    std::array<unsigned char, 3> bytes;
    operator std::int32_t() const { return static_cast<std::int8_t>(bytes[2]) * 65536 + bytes[1] * 256 + bytes[0]; }
};

template <class Stored, bool big_endian>
Stored load(const char* from) {
    std::array<char, sizeof(Stored)> bytes;
    std::memcpy(bytes.data(), from, bytes.size());
    if (big_endian) std::reverse(bytes.begin(), bytes.end());
    Stored value;
    std::memcpy(&value, bytes.data(), bytes.size());
    return value;
}

template <class Value>
void decode_values(RawType type, const char* from, std::size_t from_stride, Value* to, std::size_t to_stride,
                   std::size_t count) {
    const auto as = [&](auto stored) {
        using Stored = decltype(stored);
        for (std::size_t n = 0; n < count; ++n, from += from_stride, to += to_stride) {
            *to = static_cast<Value>(type.big_endian ? load<Stored, true>(from) : load<Stored, false>(from));
        }
    };
    const bool is_signed = type.kind == RawType::signed_integer;
    if (type.kind == RawType::floating) return type.bytes == 4 ? as(float{}) : as(double{});
    switch (type.bytes) {
        case 1: return is_signed ? as(std::int8_t{}) : as(std::uint8_t{});
        case 2: return is_signed ? as(std::int16_t{}) : as(std::uint16_t{});
        case 3: return as(Int24{});
        case 4: return is_signed ? as(std::int32_t{}) : as(std::uint32_t{});
        default: return is_signed ? as(std::int64_t{}) : as(std::uint64_t{});
    }
}

}  // namespace

void decode(RawType type, const char* from, std::size_t from_stride, std::int64_t* to, std::size_t to_stride,
            std::size_t count) {
    decode_values(type, from, from_stride, to, to_stride, count);
}

void decode(RawType type, const char* from, std::size_t from_stride, double* to, std::size_t to_stride,
            std::size_t count) {
    decode_values(type, from, from_stride, to, to_stride, count);
}

std::uint64_t little_endian(const char* field, std::size_t bytes) {
    std::uint64_t value = 0;
    std::memcpy(&value, field, bytes);
    return value;
}

}  // namespace qddc
