#pragma once

#include <array>
#include <cstdint>

namespace qddc {

/// Some words of cycles in a row.
using LuckyWords = std::array<std::uint64_t, 16>;

/// The cycles in which a random sink is ready, each with a `probability` below 1, from word `first_word` on.
LuckyWords lucky_cycles(double probability, std::uint64_t seed, std::uint64_t first_word);

}  // namespace qddc
