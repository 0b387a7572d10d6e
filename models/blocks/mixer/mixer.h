#pragma once

#include <qddc/mixer_design.h>

#include "stage/kind.h"
#include "stage/phase.h"
#include "stage/rounding.h"

namespace qddc {

struct Range;

const Kind& mixer_kind();

inline const Words negation_names = {"widen", "wrap", "saturate", "invert"};

inline std::string_view name_of(Negation v) {
    return negation_names[static_cast<std::size_t>(v)];
}

/// -v, as a mixer whose input has `bits` bits makes it.
inline Sample negate(Sample v, int bits, Negation negation) {
    if (negation == Negation::invert) return ~v;
    if (negation == Negation::widen || v != INT64_MIN >> (64 - bits)) return -v;
    return negation == Negation::wrap ? v : ~v;
}

/// Shifts a signal's spectrum: sample n is multiplied by a factor that a phase counter selects.
class MixerStage final : public Stage {
public:
    explicit MixerStage(MixerDesign mixer);

    const MixerDesign design;

    std::unique_ptr<Block> block(const Meter& meter) const override;
    KernelPointer kernel(const Meter& meter) const override;
    Knobs knobs() const override;
    Bounds bounds(const SignalRange& input) const override;
    Response response() const override;
    Flow hardware(Netlist& net, const Flow& tokens) const override;
    std::vector<Site> sites() const override;
    Neighbours neighbours(const SignalRange& input) const override;
    std::vector<Change> fixed_keys() const override;
    Figures figures() const override;
    std::vector<Warning> warnings() const override;
};

inline bool has_accumulator(const MixerDesign& mixer) {
    return mixer.oscillator && mixer.oscillator->phase_bits > 0;
}

/// Only if it has an accumulator.
inline Phase phase_of(const MixerDesign& mixer) {
    const OscillatorDesign& oscillator = *mixer.oscillator;
    return {oscillator.phase_bits, oscillator.phase_step, oscillator.phase_offset, mixer.start_phase};
}

inline std::vector<OutputStep> steps_of(const OscillatorDesign& oscillator) {
    std::vector<OutputStep> steps = oscillator.earlier_steps;
    steps.push_back(oscillator.output_step);
    return steps;
}

/// The width of a general mixer's sums, for any input of its format.
int mixer_sum_bits(const MixerDesign& mixer);

/// The range of I' and Q' for inputs in `input`, before any output steps.
SignalRange mixer_sums(const MixerDesign& mixer, const Range& input);

/// The frequency, in cycles a sample, of the strongest line of factors that are played in turn.
double sequence_shift(const std::vector<Factor>& sequence);

/// The unwanted lines of a MixerStage.
std::vector<OscillatorSpur> mixer_spurs(const Stage& stage);

/// Whether a quarter of the table gives all of it.
bool has_quarter_symmetry(const std::vector<Factor>& table);

}  // namespace qddc
