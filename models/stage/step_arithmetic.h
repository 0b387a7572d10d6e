#pragma once

#include <algorithm>
#include <array>
#include <type_traits>
#include <vector>

#include "stage/block.h"
#include "stage/knobs.h"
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
        const bool has_error = step.error_feedback && errors != nullptr;
        if (meter.witness != nullptr)
            meter.witness->see(site + k, rail, to_register(v), has_error ? to_register(errors[k]) : Register{});
        v = has_error ? step_with_feedback(v, step, errors[k], meter) : counted_fit(scale(v, step), step, meter);
    }
    return v;
}

bool feeds_back(const std::vector<OutputStep>& steps);

/// Gives the last steps of a list the numbers of the knobs' steps.
inline void adopt_steps(std::vector<OutputStep>& steps, const Knobs& knobs) {
    std::copy_backward(knobs.steps.begin(), knobs.steps.end(), steps.end());
}

/// A value in 512 bits of two's complement, the lowest part first.
using WideRegister = std::array<std::uint32_t, 16>;

template <class Word>
WideRegister to_wide_register(Word v) {
    WideRegister parts{};
    for (std::uint32_t& part : parts) {
        part = static_cast<std::uint32_t>(v & 0xFFFFFFFF);
        v >>= 32;
    }
    return parts;
}

/// through_steps() in words that are wide enough for any steps.
Sample through_any_steps(const WideRegister& v, const std::vector<OutputStep>& steps, std::size_t site, int rail,
                         const Meter& meter, WideRegister* errors);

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
    Sample output(const Word& v, int rail, const Meter& meter) {
        if (wide_errors_.empty()) return static_cast<Sample>(value(v, rail, meter));
        return through_any_steps(to_wide_register(v), steps_, first_site_, rail, meter,
                                 &wide_errors_[rail * max_steps]);
    }

    /// For such a list too. The errors stay as they are, and output() goes on in wider words if it has to.
    void adopt(const Knobs& knobs) {
        adopt_steps(steps_, knobs);
        if (!feeds_back(steps_)) wide_errors_.clear();
        // An error that an earlier, larger shift left can take a bit more.
        const int bits = word_bits(knobs.value_bits, knobs.steps) + (feeds_back(steps_) ? 1 : 0);
        if (std::is_class_v<Word> || !wide_errors_.empty() || bits <= 8 * static_cast<int>(sizeof(Word))) return;
        for (const auto& rail : errors_) {
            for (const Word& error : rail) wide_errors_.push_back(to_wide_register(error));
        }
    }

    // For a kernel that takes one step at a time, which it may while they fit a Word.
    const std::vector<OutputStep>& list() const { return steps_; }
    bool fit_a_word() const { return wide_errors_.empty(); }
    Word& error(std::size_t step, int rail) { return errors_[rail][step]; }

    void reset() {
        errors_ = {};
        std::fill(wide_errors_.begin(), wide_errors_.end(), WideRegister{});
    }

private:
    std::vector<OutputStep> steps_;
    std::size_t first_site_;
    std::array<std::array<Word, max_steps>, 2> errors_{};
    std::vector<WideRegister> wide_errors_;  ///< In place of errors_, once the steps have outgrown a Word.
};

}  // namespace qddc
