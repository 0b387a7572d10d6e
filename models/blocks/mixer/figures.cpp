#include <fmt/core.h>

#include "blocks/mixer/mixer.h"
#include "stage/step_keys.h"
#include "text/quantity.h"

namespace qddc {

Figures MixerStage::figures() const {
    Figures figures{
        "mixer",
        {per_stream.empty() ? "shift " + format_hz(design.shift_hz) : fmt::format("{} shifts", per_stream.size()),
         design.oscillator ? fmt::format("{}-entry table", design.sequence.size())
                           : fmt::format("negation {}", name_of(design.negation))}};
    figures.keys.add("shift_hz", design.shift_hz);
    if (has_accumulator(design)) figures.keys.add("phase_step", design.oscillator->phase_step);
    if (design.oscillator) figures.keys.add("output_steps", steps_figure(steps_of(*design.oscillator)));
    return figures;
}

std::vector<Warning> MixerStage::warnings() const {
    if (!design.oscillator || !design.oscillator->quarter_wave || has_quarter_symmetry(design.sequence)) return {};
    return {{"no-quarter-wave", fmt::format("no quarter of {0}'s table gives the rest, so all of it is stored; remove "
                                            "{0}.quarter_wave, or use a symmetric rounding and a multiple of 4 rows",
                                            name)}};
}

}  // namespace qddc
