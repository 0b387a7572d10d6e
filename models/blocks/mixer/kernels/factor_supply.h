#pragma once

#include "blocks/mixer/mixer.h"

namespace qddc {

/// Gives a mixer's factors in the order of the samples, many at a time.
///
/// Some number q of phase steps comes close to a whole number of turns, so each run of q factors is nearly the last one
/// again. Once an oscillator has kept its tuning for long enough to pay for that, only the factors that change from one
/// such cycle to the next are looked up.
class FactorSupply {
public:
    /// A factor, in whatever form the kernel multiplies by.
    using Entry = std::uint64_t;

    /// c in the low half, and s in the high one.
    static Entry in_words(Factor f) {
        return Entry{static_cast<std::uint32_t>(f.c)} | Entry{static_cast<std::uint32_t>(f.s)} << 32;
    }

    /// Entries after the last of a run that can be read, though they mean nothing.
    static constexpr std::size_t padding = 16;

    FactorSupply(const MixerDesign& mixer, Entry (*entry_of)(Factor));

    /// The next factors and their number, which is from 1 to `most`. They are valid until the next call.
    std::pair<const Entry*, std::size_t> next(std::size_t most);

    void retune(const Phase& phase);
    void reset();

private:
    void look_up(std::size_t count);
    void consider_a_cycle();
    void start_next_cycle();

    std::vector<Entry> table_;
    std::optional<Phase> accumulator_;
    std::size_t first_row_;
    int table_bits_ = 0;

    // A whole turn is 2^64.
    std::uint64_t step_ = 0;
    std::uint64_t phase_ = 0;      ///< Of run_[0].
    std::uint64_t looked_up_ = 0;  ///< Samples since the last retune, as far as the start of the run.
    std::uint64_t next_review_ = 0;

    std::vector<Entry> run_;
    std::size_t length_ = 0;
    std::size_t taken_ = 0;
    /// If the run is a cycle: its places, by how far each one's phase is into its row, counted from place 0's.
    std::vector<std::uint16_t> by_fraction_;
};

}  // namespace qddc
