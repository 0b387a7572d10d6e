#pragma once

#include <cstddef>
#include <cstdint>

namespace qddc {

/// Whether every value is one of the 2^bits that start at `least`, modulo 2^16.
bool all_within(const std::int16_t* values, std::size_t count, std::int16_t least, int bits);

/// Adds `offset` to every value, modulo 2^16.
void add_offset(std::int16_t* values, std::size_t count, std::int16_t offset);

void widen_bytes(const char* bytes, bool is_signed, std::int16_t* values, std::size_t count);

}  // namespace qddc
