#include "stage/hardware/circuit.h"

#include <cmath>

#include "stage/rate.h"

namespace qddc {
namespace {

using Count = Circuit::Count;

struct Luts {
    double ice40;
    double xilinx7;
};

/// In the order of Logic. docs/cost.md says where they come from.
constexpr Luts prices[] = {
    {1, 0.7},     // gate
    {1.5, 1.2},   // counter_bit
    {1, 0},       // sum_bit
    {0, 0.95},    // carry_bit
    {1, 0.3},     // inverted_bit
    {1, 0.65},    // steered_bit
    {1, 1.2},     // masked_bit
    {1, 0.5},     // two_way_bit
    {2, 0.95},    // four_way_bit
    {0.8, 0.55},  // wide_way_bit
    {1, 0.3},     // table_bit
    {2.8, 0},     // partial_product_bit
    {2.4, 0},     // constant_product_bit
    {0, 1},       // soft_product_bit
};

struct RamShape {
    Count words;
    Count bits;
};

/// The fewest block RAMs that hold a memory, and into how many banks that splits its words.
std::pair<Count, Count> block_rams(Count word_bits, Count words, std::initializer_list<RamShape> shapes) {
    std::pair<Count, Count> best{INT64_MAX, 0};
    for (const RamShape shape : shapes) {
        const Count banks = ceil_ratio(words, shape.words);
        best = std::min(best, {banks * ceil_ratio(word_bits, shape.bits), banks});
    }
    return best;
}

/// The bits of a multiplier's rows that lie below `high`, where row k starts at place k.
double row_bits(int bits, std::uint64_t rows, int high) {
    double total = 0;
    for (int k = 0; k < 64; ++k) total += (rows >> k & 1) != 0 ? std::clamp(high - k, 0, bits) : 0;
    return total;
}

}  // namespace

Cost& Cost::operator+=(const Cost& other) {
    flip_flops += other.flip_flops;
    adder_bits += other.adder_bits;
    multipliers += other.multipliers;
    memory_bits += other.memory_bits;
    adders_in_series = std::max(adders_in_series, other.adders_in_series);
    luts += other.luts;
    block_rams += other.block_rams;
    xilinx7.luts += other.xilinx7.luts;
    xilinx7.flip_flops += other.xilinx7.flip_flops;
    xilinx7.dsp48 += other.xilinx7.dsp48;
    xilinx7.bram18 += other.xilinx7.bram18;
    return *this;
}

void Circuit::flip_flops(Count bits) {
    cost_.flip_flops += copies * bits;
    cost_.xilinx7.flip_flops += copies * bits;
}

void Circuit::logic(Logic kind, double amount) {
    logic_[static_cast<std::size_t>(kind)] += static_cast<double>(copies) * amount;
}

void Circuit::path(int adders_in_series) {
    cost_.adders_in_series = std::max<Count>(cost_.adders_in_series, adders_in_series);
}

void Circuit::lengthen_shift_register(Count bits, int old_length, int new_length) {
    // A length that starts at -1 follows a mask, which on a Xilinx part becomes the first register's reset.
    if (old_length < 0) {
        const double price = prices[static_cast<std::size_t>(Logic::masked_bit)].xilinx7;
        cost_.xilinx7.luts -= std::llround(price * static_cast<double>(copies * bits));
    }
    // A Xilinx LUT serves as a shift register of 3 to 32 places.
    const auto in_luts = [](int length) { return length >= 3 ? length : 0; };
    cost_.xilinx7.flip_flops -= copies * bits * (in_luts(new_length) - in_luts(old_length));
    cost_.xilinx7.luts += copies * bits * (ceil_ratio(in_luts(new_length), 32) - ceil_ratio(in_luts(old_length), 32));
}

void Circuit::adder(BitSpan chain, BitSpan both, BitSpan live) {
    const BitSpan needed{0, live.high};
    cost_.adder_bits += copies * chain.overlap(needed);
    logic(Logic::sum_bit, chain.overlap(live));
    logic(Logic::carry_bit, both.overlap(needed));
}

void Circuit::multiplexers(Count bits, Count ways) {
    if (ways == 2) logic(Logic::two_way_bit, static_cast<double>(bits));
    if (ways == 3 || ways == 4) logic(Logic::four_way_bit, static_cast<double>(bits));
    if (ways > 4) logic(Logic::wide_way_bit, static_cast<double>(bits * (ways - 1)));
}

void Circuit::counter(Count states) {
    flip_flops(ceil_log2(states));
    logic(Logic::counter_bit, ceil_log2(states));
}

void Circuit::multiplier(int bits, int other_bits, BitSpan live, bool is_registered) {
    const int rows = std::min(bits, other_bits);
    logic(Logic::partial_product_bit,
          row_bits(std::max(bits, other_bits), ~0ULL >> (64 - std::min(rows, 64)), live.high));
    dsp_slices(bits, other_bits, live, is_registered);
}

void Circuit::constant_multiplier(int bits, std::uint64_t factor, BitSpan live, bool is_registered) {
    logic(Logic::constant_product_bit, row_bits(bits, factor & (factor - 1), live.high));
    dsp_slices(bits, ceil_log2(factor + 1) + 1, live, is_registered);
}

void Circuit::dsp_slices(int bits, int other_bits, BitSpan live, bool is_registered) {
    cost_.multipliers += copies;
    if (is_registered) flip_flops(live.size());
    const int wide = std::min(std::max(bits, other_bits), live.high);
    const int narrow = std::min({bits, other_bits, live.high});
    if (narrow < 2 || live.high < 9) return logic(Logic::soft_product_bit, wide * narrow);

    // A slice takes 25 by 18 bits. Wider operands lose 17 low bits at a time to further slices.
    const int columns = 1 + ceil_ratio(std::max(wide - 25, 0), 17);
    const int rows = 1 + ceil_ratio(std::max(narrow - 18, 0), 17);
    for (int column = 0; column < columns; ++column) {
        for (int row = 0; row < rows; ++row) cost_.xilinx7.dsp48 += 17 * (column + row) < live.high ? copies : 0;
    }
    // Of a single row of slices, the last one's register serves for the bits that it gives.
    if (is_registered && rows == 1) cost_.xilinx7.flip_flops -= copies * live.overlap({17 * (columns - 1), live.high});
}

void Circuit::memory(Count word_bits, Count words) {
    cost_.memory_bits += copies * word_bits * words;
    const auto [rams, banks] = block_rams(word_bits, words, {{256, 16}, {512, 8}, {1024, 4}, {2048, 2}});
    cost_.block_rams += copies * rams;
    if (banks > 2) {  // A choice between two is too small to count.
        cost_.flip_flops += copies * ceil_log2(banks);
        cost_.luts += std::llround(0.8 * static_cast<double>(copies * word_bits * (banks - 1)));
    }
    cost_.xilinx7.bram18 +=
        copies *
        block_rams(word_bits, words, {{512, 36}, {1024, 18}, {2048, 9}, {4096, 4}, {8192, 2}, {16384, 1}}).first;
}

void Circuit::rom(Count word_bits, Count words) {
    memory(word_bits, words);
}

void Circuit::history(Count word_bits, Count words) {
    if (words <= most_words_in_logic) return flip_flops(word_bits * words);
    memory(word_bits, words);
    counter(words);
    flip_flops(1);
    logic(Logic::gate, 3);
    logic(Logic::masked_bit, static_cast<double>(word_bits));  // It gives zeros until it has been filled.
}

void Circuit::fifo(Count token_bits, int depth) {
    counter(depth);      // The head,
    counter(depth);      // the tail,
    counter(depth + 1);  // and the level.
    logic(Logic::gate, 4);
    if (depth <= most_words_in_logic) {
        flip_flops(token_bits * depth);
        logic(Logic::gate, depth);  // The write enables.
        counter(depth);             // The read port's own copy of its address, which block RAM has built in.
        multiplexers(token_bits, depth);
        return;
    }
    // Block RAM cannot read the word that it is writing, so that word goes round it.
    memory(token_bits, depth);
    flip_flops(token_bits + 1);
    logic(Logic::gate, ceil_log2(depth));
    multiplexers(token_bits, 2);
}

Cost Circuit::cost() const {
    static_assert(std::size(prices) == static_cast<std::size_t>(Logic::kinds));
    Luts luts{};
    for (std::size_t kind = 0; kind < logic_.size(); ++kind) {
        luts.ice40 += prices[kind].ice40 * logic_[kind];
        luts.xilinx7 += prices[kind].xilinx7 * logic_[kind];
    }
    Cost cost = cost_;
    cost.luts += std::llround(luts.ice40);
    cost.xilinx7.luts += std::llround(luts.xilinx7);
    return cost;
}

}  // namespace qddc
