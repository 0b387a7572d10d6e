#pragma once

#include <complex>
#include <vector>

#include "stage/phase.h"

// The unwanted lines of an oscillator. Each list has the strongest first, and at most `most_spurs`.

namespace qddc {

inline constexpr std::size_t most_spurs = 16384;

struct OscillatorSpur {
    double turns = 0;  ///< How much further than the wanted line it moves a tone, over the rate.
    double level = 0;  ///< Its magnitude over the wanted line's.
};

/// Of factors that are played in turn, whose wanted line is at `turns`.
std::vector<OscillatorSpur> sequence_spurs(const std::vector<std::complex<double>>& factors, double turns);

/// Of factors that the top `kept_bits` of a phase select. `factors` are spread evenly over the turn: all that the phase
/// visits, or else a sample of them. The wanted line is at `harmonic` times the step.
std::vector<OscillatorSpur> accumulator_spurs(const std::vector<std::complex<double>>& factors, const Phase& phase,
                                              int kept_bits, int harmonic = 1);

}  // namespace qddc
