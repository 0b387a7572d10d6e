#pragma once

#include <array>
#include <vector>

#include "stage/block.h"
#include "stage/rounding.h"

// The definition of a list of steps. `Word` must have the bits that word_bits() asks for.

namespace qddc {

inline constexpr std::size_t max_steps = 8;

/// The bits that a Word needs to take a value of `value_bits` bits through `steps`, with the two to spare that adding
/// and wrapping use.
int word_bits(int value_bits, const std::vector<OutputStep>& steps);

/// At least the bits of what one step makes of a value of `value_bits` bits.
int bits_after(int value_bits, const OutputStep& step);

/// Whether the steps keep no state and make 0 of 0.
bool are_plain(const std::vector<OutputStep>& steps);

inline void count_overflow(const Meter& meter, Overflow overflow) {
    if (meter.overflows == nullptr) return;
    ++(overflow == Overflow::wrap ? meter.overflows->wrapped : meter.overflows->saturated);
}

/// fit(), which the meter counts if it changes the value.
template <class Word>
Word counted_fit(const Word& v, const OutputStep& step, const Meter& meter) {
    const Word fitted = fit(v, step);
    if (fitted != v) count_overflow(meter, step.overflow);
    return fitted;
}

/// One step with error feedback. Saturating before it rounds keeps the error below one output bit.
template <class Word>
Word step_with_feedback(const Word& v, const OutputStep& step, Word& error, const Meter& meter) {
    const Word unit = Word{1} << step.shift;
    const bool saturates = step.bits > 0 && step.overflow == Overflow::saturate;
    Word sum = v * step.multiply + step.add + error;
    const Word whole = sum >> step.shift;
    const Word held = saturates ? fit(whole, step) : whole;
    if (held != whole) sum = held * unit + (held < whole ? unit - 1 : Word{0});
    const Word rounded = shift_rounded(sum, step.shift, step.rounding);
    const Word result = fit(rounded, step);
    if (held != whole || result != rounded) count_overflow(meter, step.overflow);
    error = sum - (saturates ? result : rounded) * unit;
    return result;
}

/// Takes one rail's value through steps whose sites are numbered from `site`. `errors` has a place for each step, or
/// is null if none has error feedback.
template <class Word>
Word through_steps(Word v, const std::vector<OutputStep>& steps, std::size_t site, int rail, const Meter& meter,
                   Word* errors = nullptr) {
    for (std::size_t k = 0; k < steps.size(); ++k) {
        const OutputStep& step = steps[k];
        const bool feeds_back = step.error_feedback && errors != nullptr;
        if (meter.witness != nullptr)
            meter.witness->see(site + k, rail, to_register(v), feeds_back ? to_register(errors[k]) : Register{});
        v = feeds_back ? step_with_feedback(v, step, errors[k], meter) : counted_fit(scale(v, step), step, meter);
    }
    return v;
}

/// A list of steps, with the errors that it feeds back on I and on Q.
template <class Word>
class Steps {
public:
    explicit Steps(std::vector<OutputStep> steps, std::size_t first_site = 0)
        : steps_(std::move(steps)), first_site_(first_site) {}

    Word value(const Word& v, int rail, const Meter& meter) {
        return through_steps(v, steps_, first_site_, rail, meter, errors_[rail].data());
    }

    /// For a list that ends a block.
    Sample output(const Word& v, int rail, const Meter& meter) { return static_cast<Sample>(value(v, rail, meter)); }

    void reset() { errors_ = {}; }

private:
    std::vector<OutputStep> steps_;
    std::size_t first_site_;
    std::array<std::array<Word, max_steps>, 2> errors_{};
};

}  // namespace qddc
