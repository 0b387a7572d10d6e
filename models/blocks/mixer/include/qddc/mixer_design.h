#pragma once

#include <qddc/block_design.h>

#include <cstdint>
#include <optional>
#include <vector>

namespace qddc {

enum class Negation { widen, wrap, saturate, invert };

/// c + js, by which the mixer multiplies one sample.
struct Factor {
    int c = 1;
    int s = 0;
};

/// The general mixer's phase accumulator, sine table and output rounding.
struct OscillatorDesign {
    int phase_bits = 0;  ///< 0 if there is no accumulator, and the table's rows are played in turn.
    int table_bits = 0;
    int amplitude_bits = 0;
    std::uint64_t phase_step = 0;
    OutputStep output_step;                   ///< The last one.
    std::vector<OutputStep> earlier_steps{};  ///< Any that come before it.
    std::uint64_t phase_offset = 0;
    bool quarter_wave = false;
};

struct MixerDesign {
    /// Sample n is multiplied by entry n + start_phase, cyclically. With an oscillator, this is its sine table.
    std::vector<Factor> sequence;
    std::uint64_t start_phase = 0;
    Negation negation = Negation::widen;
    std::optional<OscillatorDesign> oscillator;
    double shift_hz = 0;  ///< How far the spectrum really moves.
    BlockTiming timing;
    SampleFormat input;  ///< Always signed.
    SampleFormat output;
};

}  // namespace qddc
