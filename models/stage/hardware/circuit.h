#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

namespace qddc {

/// The FPGA family of Cost::luts. It has 4-input LUTs, carry chains and block RAM, but no multipliers.
inline constexpr const char* lut_family = "iCE40 HX";

/// The cells of a Xilinx 7-series part.
struct Xilinx7Cost {
    std::int64_t luts = 0;
    std::int64_t flip_flops = 0;
    std::int64_t dsp48 = 0;
    std::int64_t bram18 = 0;
};

/// What some hardware is made of. docs/cost.md defines each figure.
struct Cost {
    std::int64_t flip_flops = 0;
    std::int64_t adder_bits = 0;
    std::int64_t multipliers = 0;
    std::int64_t memory_bits = 0;
    std::int64_t adders_in_series = 0;  ///< On the longest path between registers.
    std::int64_t luts = 0;
    std::int64_t block_rams = 0;
    Xilinx7Cost xilinx7;

    /// For hardware that shares no path with this.
    Cost& operator+=(const Cost& other);
};

/// More words than these are kept in block RAM.
inline constexpr int most_words_in_logic = 32;

/// The bits from `low` up to, but without, `high`.
struct BitSpan {
    int low = 0;
    int high = 0;

    int size() const { return std::max(high - low, 0); }
    int overlap(BitSpan other) const { return BitSpan{std::max(low, other.low), std::min(high, other.high)}.size(); }
};

inline BitSpan hull(BitSpan a, BitSpan b) {
    return a.size() == 0 ? b : b.size() == 0 ? a : BitSpan{std::min(a.low, b.low), std::max(a.high, b.high)};
}

/// The small pieces of logic that each family has a price for.
enum class Logic {
    gate,  ///< A function of a few control signals.
    counter_bit,
    sum_bit,       ///< Of an adder's result.
    carry_bit,     ///< Of an adder, where neither operand is constant.
    inverted_bit,  ///< Of what an adder always subtracts.
    steered_bit,   ///< Of what it adds or subtracts, as a signal says.
    masked_bit,    ///< A bit, or else a constant.
    two_way_bit,
    four_way_bit,  ///< A choice among three or four.
    wide_way_bit,  ///< One input of a choice among more.
    table_bit,     ///< One bit of 16 constants.
    partial_product_bit,
    constant_product_bit,
    soft_product_bit,  ///< Of a multiplier that is too small for a DSP slice, or that joins several.
    kinds
};

/// Adds up the cost of a block's parts. All that is known of the FPGA families is in this class.
class Circuit {
public:
    using Count = std::int64_t;

    Count copies = 1;  ///< Of all that is added from now on.

    void flip_flops(Count bits);
    void logic(Logic kind, double amount);
    void path(int adders_in_series);

    /// For flip-flops that are already counted, with no reset and no tap.
    void lengthen_shift_register(Count bits, int old_length, int new_length);

    /// An adder whose carry runs through `chain`, with two operands that vary in `both`, for the result's bits `live`.
    void adder(BitSpan chain, BitSpan both, BitSpan live);
    void multiplexers(Count bits, Count ways);
    void counter(Count states);

    /// Signed operands. With `is_registered`, a register follows.
    void multiplier(int bits, int other_bits, BitSpan live, bool is_registered);
    void constant_multiplier(int bits, std::uint64_t factor, BitSpan live, bool is_registered);

    void rom(Count word_bits, Count words);
    /// Words that come back in the order in which they were written.
    void history(Count word_bits, Count words);
    void fifo(Count token_bits, int depth);

    Cost cost() const;

private:
    void memory(Count word_bits, Count words);
    void dsp_slices(int bits, int other_bits, BitSpan live, bool is_registered);

    Cost cost_;
    std::array<double, static_cast<std::size_t>(Logic::kinds)> logic_{};
};

}  // namespace qddc
