#pragma once

#include <qddc/design.h>

#include <cstdint>
#include <vector>

namespace qddc {

/// Cycles come 64 at a time, as the bits of a word: bit i of word w is cycle 64w + i.
inline constexpr unsigned word_cycles = 64;

/// The cycle in which the ADC takes a token: that of its last sample, were the token whole.
std::uint64_t take_cycle(const ClockDesign& clock, std::uint64_t token);

/// The cycles in which an ADC that never ends takes a token.
class Arrivals {
public:
    explicit Arrivals(const ClockDesign& clock);

    /// The first word, and with each call the next.
    std::uint64_t next_word();

    /// How many of the coming words have no token.
    std::uint64_t empty_words() const { return (token_period_ - phase_ - 1) / cycle_period_ / word_cycles; }

    /// Passes over at most so many.
    void skip(std::uint64_t words) { phase_ += words * word_cycles * cycle_period_; }

private:
    // A word depends only on the clock's phase against the tokens at its start, and there are at most 65 of them.
    std::vector<std::uint64_t> least_phases_;
    std::vector<std::uint64_t> words_;
    std::uint64_t cycle_period_;
    std::uint64_t token_period_;
    std::uint64_t word_period_;
    std::uint64_t phase_;
};

}  // namespace qddc
