#include "stage/circuit.h"

#include <algorithm>
#include <bitset>
#include <cmath>

namespace qddc {
namespace {

// Fitted to Yosys's synth_ice40; see docs/cost.md.
constexpr double luts_per_wide_multiplexer_input = 0.8;
constexpr double luts_per_counter_bit = 1.5;
constexpr double luts_per_partial_product_bit = 2.8;
constexpr double luts_per_constant_product_bit = 2.4;
constexpr double luts_per_handshake = 4;

std::uint64_t magnitude(std::int64_t v) {
    return v < 0 ? -static_cast<std::uint64_t>(v) : static_cast<std::uint64_t>(v);
}

/// The shifted copies of a value that add up to its product with `factor`.
int terms(std::int64_t factor) {
    return static_cast<int>(std::bitset<64>(magnitude(factor)).count());
}

}  // namespace

int ignored_bits(int shift, Rounding rounding) {
    return std::max(rounding == Rounding::floor ? shift : rounding == Rounding::half_up ? shift - 1 : 0, 0);
}

int bits_ignored_by(const std::vector<OutputStep>& steps) {
    const OutputStep& step = steps.front();
    return step.multiply == 1 && step.add == 0 && !step.error_feedback ? ignored_bits(step.shift, step.rounding) : 0;
}

Cost& Cost::operator+=(const Cost& other) {
    flip_flops += other.flip_flops;
    adder_bits += other.adder_bits;
    multipliers += other.multipliers;
    memory_bits += other.memory_bits;
    adders_in_series = std::max(adders_in_series, other.adders_in_series);
    luts += other.luts;
    return *this;
}

void Circuit::pipeline(Count bits) {
    flags(datapaths_ * bits);
    if (bits > 0) end_path();
}

void Circuit::state(Count bits) {
    flags(streams_ * bits);
}

void Circuit::memory(Count bits) {
    cost_.memory_bits += datapaths_ * bits;
}

void Circuit::store(Count word_bits, Count words) {
    if (words <= most_words_in_logic) {
        state(word_bits * words);
        gates(words);    // The write enables.
        counter(words);  // The read port's own copy of its address, which block RAM has built in.
        multiplexers(word_bits, words);
        return;
    }
    // Block RAM cannot read the word that it is writing, so that word goes round it.
    cost_.memory_bits += streams_ * word_bits * words;
    flags(datapaths_ * (word_bits + 1));
    gates(ceil_log2(words));
    multiplexers(word_bits, 2);
}

void Circuit::ring(Count word_bits, Count words) {
    if (words <= most_words_in_logic) {
        state(word_bits * words);
    } else {
        store(word_bits, words);
    }
}

void Circuit::table(Count word_bits, Count words) {
    if (words > most_words_in_logic) {
        memory(word_bits * words);
    } else if (words > 2) {
        gates(word_bits * ((words + 15) / 16));
        multiplexers(word_bits, (words + 15) / 16);
    }
}

void Circuit::adders(Count count, int bits, int in_series) {
    if (count == 0) return;
    cost_.adder_bits += datapaths_ * count * bits;
    gates(count * bits);
    lengthen_path(in_series);
}

void Circuit::subtractors(Count count, int bits) {
    gates(count * bits);  // The carry chain cannot invert its own input.
    adders(count, bits);
}

void Circuit::multipliers(Count count, int bits, int other_bits) {
    cost_.multipliers += datapaths_ * count;
    luts_ += luts_per_partial_product_bit * static_cast<double>(datapaths_ * count * bits * other_bits);
    lengthen_path(ceil_log2(std::min(bits, other_bits)));
}

void Circuit::constant_multipliers(Count count, int bits, std::int64_t factor) {
    cost_.multipliers += datapaths_ * count;
    luts_ += luts_per_constant_product_bit * static_cast<double>(datapaths_ * count * bits * (terms(factor) - 1));
    lengthen_path(ceil_log2(terms(factor)));
}

void Circuit::multiplexers(Count count, Count ways) {
    if (ways <= 8) {
        gates(count * ((2 * ways) / 3));  // Two LUTs choose one of four.
    } else {
        luts_ += luts_per_wide_multiplexer_input * static_cast<double>(datapaths_ * count * (ways - 1));
    }
}

void Circuit::gates(Count count) {
    luts_ += static_cast<double>(datapaths_ * count);
}

void Circuit::rounders(Count count, int shift, Rounding rounding, int bits) {
    if (shift <= 0 || rounding == Rounding::floor) return;
    gates(count * ((shift - ignored_bits(shift, rounding) + 1) / 3));  // Whether to round up.
    adders(count, bits);
}

int Circuit::output_steps(Count count, int bits, const std::vector<OutputStep>& steps) {
    int padding = 0;
    for (const auto& step : steps) {
        if (terms(step.multiply) > 1) {
            constant_multipliers(count, bits, step.multiply);
        } else if (step.multiply < 0) {
            adders(count, bits + 1);
        }
        int product_bits = bits + ceil_log2(magnitude(step.multiply) + (step.multiply < 0 ? 1 : 0));
        if (step.add != 0) adders(count, product_bits = std::max(product_bits, ceil_log2(magnitude(step.add)) + 1) + 1);
        if (step.error_feedback) {
            adders(count, ++product_bits);
            state(count * (step.shift + (step.rounding == Rounding::floor ? 0 : 1)));
        }
        const bool may_carry = step.shift > 0 && step.rounding != Rounding::floor;
        const int rounded_bits = std::max(product_bits - step.shift, 1) + (may_carry ? 1 : 0);
        const bool saturates =
            step.bits > 0 && step.overflow == Overflow::saturate && (rounded_bits > step.bits || !step.is_signed);
        bits = step.bits > 0 ? std::min(rounded_bits, step.bits) : rounded_bits;
        padding = saturates ? 0 : std::clamp(padding - step.shift, 0, bits);
        rounders(count, step.shift, step.rounding, saturates ? rounded_bits : bits);
        if (saturates) gates(count * (bits + (rounded_bits - bits + 2) / 3));
    }
    return bits - padding;
}

void Circuit::counter(Count states) {
    flags(ceil_log2(states));
    luts_ += luts_per_counter_bit * ceil_log2(states);
}

void Circuit::control(const BlockTiming& timing) {
    flags(timing.latency_cycles);
    counter(timing.initiation_interval);
    luts_ += luts_per_handshake;
}

void Circuit::fifo(Count token_bits, int depth) {
    // One FIFO holds whole frames.
    Circuit words(1, 1);
    words.store(streams_ * token_bits, depth);
    cost_ += words.cost_;
    luts_ += words.luts_;
    counter(depth);      // The head,
    counter(depth);      // the tail,
    counter(depth + 1);  // and the level.
    luts_ += luts_per_handshake;
}

void Circuit::finish(const BlockTiming& timing, Count token_bits, int registers) {
    pipeline(token_bits * std::max(registers, 0));
    if (streams_ > datapaths_) {
        // The streams that wait for their turn, and the results that wait for the last.
        flags(2 * (streams_ - datapaths_) * token_bits);
        multiplexers(token_bits, (streams_ + datapaths_ - 1) / datapaths_);
    }
    control(timing);
    fifo(token_bits, timing.fifo_depth);
}

Cost Circuit::cost() const {
    Cost cost = cost_;
    cost.luts = std::llround(luts_);
    return cost;
}

void Circuit::lengthen_path(int adders) {
    path_adders_ += adders;
    cost_.adders_in_series = std::max<Count>(cost_.adders_in_series, path_adders_);
}

}  // namespace qddc
