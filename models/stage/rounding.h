#pragma once

#include <qddc/block_design.h>

// What the design file's words for rounding and overflow mean. `Word` is any signed integer type with room
// for the values and one bit more.

namespace qddc {

/// v / 2^shift, rounded. A negative shift multiplies.
template <class Word>
Word shift_rounded(const Word& v, int shift, Rounding rounding) {
    if (shift <= 0) return v * (Word{1} << -shift);
    const Word below = v >> shift;
    if (rounding == Rounding::floor) return below;
    const Word rest = v - below * (Word{1} << shift);
    const Word half = Word{1} << (shift - 1);
    if (rounding == Rounding::zero) return below + (v < 0 && rest != 0 ? 1 : 0);
    if (rest != half) return below + (rest > half ? 1 : 0);
    switch (rounding) {
        case Rounding::half_up: return below + 1;
        case Rounding::half_away: return below + (v > 0 ? 1 : 0);
        case Rounding::half_zero: return below + (v < 0 ? 1 : 0);
        case Rounding::half_even: return below + (below & 1);
        case Rounding::half_odd: return below | 1;
        default: return below;
    }
}

template <class Word>
Word lowest_value(int bits, bool is_signed = true) {
    return is_signed ? -(Word{1} << (bits - 1)) : Word{0};
}

template <class Word>
Word highest_value(int bits, bool is_signed = true) {
    return (Word{1} << (is_signed ? bits - 1 : bits)) - 1;
}

/// What a register of `bits` bits keeps of v.
template <class Word>
Word wrap(const Word& v, int bits, bool is_signed = true) {
    const Word lowest = lowest_value<Word>(bits, is_signed);
    return ((v - lowest) & highest_value<Word>(bits, false)) + lowest;
}

/// An output step's value before it is fitted into its bits.
template <class Word>
Word scale(const Word& v, const OutputStep& step) {
    return shift_rounded<Word>(v * step.multiply + step.add, step.shift, step.rounding);
}

template <class Word>
Word fit(const Word& v, const OutputStep& step) {
    if (step.bits == 0) return v;
    if (step.overflow == Overflow::wrap) return wrap(v, step.bits, step.is_signed);
    const Word lowest = lowest_value<Word>(step.bits, step.is_signed);
    const Word highest = highest_value<Word>(step.bits, step.is_signed);
    return v < lowest ? lowest : v > highest ? highest : v;
}

/// The low bits of its input that a step loses; 0 or less if it loses none.
inline int dropped_bits(const OutputStep& step) {
    return step.shift - __builtin_ctzll(static_cast<std::uint64_t>(step.multiply | step.add));
}

}  // namespace qddc
