#pragma once

#include <qddc/block_design.h>

#include <optional>
#include <vector>

#include "stage/phase.h"

// What can change in a block while it runs. A Stage says what its knobs are, and its Block and its Kernel adopt them.

namespace qddc {

/// The numbers of one stream of a block that can change, and what goes with them.
struct Knobs {
    std::vector<OutputStep> steps{};  ///< Its output steps. `multiply` and `shift` can change, to any legal value.
    int value_bits = 0;               ///< At least the signed width of what the first of them sees.
    std::optional<Phase> phase{};     ///< Its accumulator. `step` and `offset` can change.
    bool turns_backwards = false;     ///< If so, a positive step shifts down.
};

enum class Knob { phase_step, phase_offset, multiply, shift };

/// One knob, given a new value.
struct Turn {
    static constexpr int all_streams = -1;

    std::uint64_t sample = 0;  ///< It applies from the first input that this ADC sample, or a later one, triggers.
    std::size_t stage = 0;
    Knob knob = Knob::phase_step;
    std::size_t step = 0;      ///< Of `multiply` and `shift`: which output step.
    int stream = all_streams;  ///< Only a phase can differ between streams.
    std::int64_t value = 0;

    bool is_of_phase() const { return knob == Knob::phase_step || knob == Knob::phase_offset; }
    void apply(Knobs& knobs) const;
    std::int64_t value_in(const Knobs& knobs) const;
};

}  // namespace qddc
