#pragma once

#include <qddc/block_design.h>

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "stage/neighbours.h"
#include "text/field.h"

// The phase accumulator that every kind of oscillator has, and its keys.

namespace qddc {

/// Sample n has the phase (n + start) * step + offset, where a whole turn is 2^bits.
struct Phase {
    int bits = 32;
    std::uint64_t step = 0;
    std::uint64_t offset = 0;
    std::uint64_t start = 0;

    std::uint64_t within_turn(std::uint64_t phase) const { return phase & ((std::uint64_t{1} << bits) - 1); }
    std::uint64_t first() const { return within_turn(start * step + offset); }
    std::uint64_t after(std::uint64_t phase) const { return within_turn(phase + step); }

    /// What the next sample's `phase` becomes when `next` takes over: only a new offset moves it.
    std::uint64_t moved_to(const Phase& next, std::uint64_t phase) const {
        return within_turn(phase + next.offset - offset);
    }

    /// How many different phases occur.
    std::uint64_t period() const { return step == 0 ? 1 : (std::uint64_t{1} << bits) / (step & -step); }

    /// The step as a share of a turn, from -1/2 to 1/2.
    double turns() const;

    /// The share of a tone's amplitude that stays in it if only the top `kept_bits` of each phase are used.
    double truncation_gain(int kept_bits) const;
};

/// p * Fs / q.
struct RateFraction {
    std::int64_t p = 0;
    std::int64_t q = 1;
};

/// A shift's text in lower case and without spaces; "" if it is no text.
std::string shift_text(const Setting& shift);

/// The fraction, if `shift` is written like "-7fs/33".
std::optional<RateFraction> read_rate_fraction(const Field& shift);

/// A shift as a share of a turn of each sample, from -1/2 to 1/2.
long double read_turns(const Field& shift, double rate_hz);

/// The entries of `shift` or `phase_step`, whichever the table has: one for each stream of a list, or else just one.
std::vector<Field> tunings(const Field& table, int input_streams);

std::uint64_t read_start_phase(const Field& table);

/// The phase keys, with `tuning` as one of tunings().
Phase read_phase(const Field& table, const Field& tuning, double rate_hz);

/// `phase_step` for each of the phases.
Change phase_step_key(const std::vector<Phase>& phases);

/// The slips that RTL makes in its accumulator.
void add_phase_neighbours(const Phase& phase, double rate_hz, Neighbours& neighbours);

/// A real number through a rounding rule.
std::int64_t round_real(long double value, Rounding rounding);

}  // namespace qddc
