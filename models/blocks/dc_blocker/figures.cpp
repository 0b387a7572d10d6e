#include <fmt/core.h>

#include "blocks/dc_blocker/dc_blocker.h"
#include "stage/step_keys.h"

namespace qddc {

Figures DcBlockerStage::figures() const {
    const double corner_hz = corner_turns(design) * input.rate_hz;
    Figures figures{"DC blocker",
                    {is_stable(design) ? "corner " + format_hz(corner_hz, 4) : "unstable",
                     fmt::format("{}-bit accumulator", design.accumulator_bits)}};
    figures.keys.add("corner_hz", corner_hz)
        .add("accumulator_bits", design.accumulator_bits)
        .add("feedback_steps", steps_figure(design.feedback_steps))
        .add("output_steps", steps_figure(design.output_steps));
    return figures;
}

std::vector<Warning> DcBlockerStage::warnings() const {
    if (is_stable(design)) return {};
    return {{"loop-unstable",
             fmt::format("{0} feeds {1:.4g} of each output back, {2} sample(s) late, so it runs away and no "
                         "figure of the response holds; feed back a smaller positive share, or lower {0}.delay",
                         name, loop_gain(design), design.delay + 1)}};
}

}  // namespace qddc
