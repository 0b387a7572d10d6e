#include <fmt/core.h>

#include "blocks/cordic/cordic.h"
#include "stage/step_keys.h"

namespace qddc {

Figures CordicStage::figures() const {
    const double shift_hz = design.phase.turns() * input.rate_hz;
    Figures figures{"CORDIC",
                    {per_stream.empty() ? "shift " + format_hz(shift_hz) : fmt::format("{} shifts", per_stream.size()),
                     fmt::format("{} stages of {} bits", design.stages(), design.accumulator_bits)}};
    figures.keys.add("shift_hz", shift_hz)
        .add("phase_step", design.phase.step)
        .add("stages", design.stages())
        .add("guard_bits", design.guard_bits)
        .add("accumulator_bits", design.accumulator_bits)
        .add("angle_bits", design.angle_bits)
        .add("angles", design.angles)
        .add("stages_gain", stages_gain(design))
        .add("output_steps", steps_figure(design.output_steps));
    return figures;
}

}  // namespace qddc
