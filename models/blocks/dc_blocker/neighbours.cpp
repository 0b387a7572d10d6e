#include "blocks/dc_blocker/dc_blocker.h"
#include "stage/step_keys.h"

namespace qddc {

Neighbours DcBlockerStage::neighbours(const SignalRange& /*input*/) const {
    Neighbours neighbours;
    neighbours.subtle.around("delay", design.delay, 1);
    neighbours.gross.around("delay", design.delay, 8);
    neighbours.gross.around("accumulator_bits", design.accumulator_bits, 4);
    if (!design.lists_feedback_steps) {
        OutputStep step = design.feedback_steps[0];
        neighbours.gross.around("pole_bits", step.shift, 8);
        for (int rule = 0; rule <= static_cast<int>(Rounding::half_odd); ++rule) {
            step.rounding = static_cast<Rounding>(rule);
            if (step.rounding != design.feedback_steps[0].rounding)
                neighbours.subtle.to("feedback_steps", steps_text({step}));
        }
    }
    if (!lists_output_steps) {
        for (const Overflow overflow : {Overflow::saturate, Overflow::wrap})
            neighbours.gross.to("output_steps", steps_text({{1, 0, Rounding::floor, signed_bits(input), overflow}}));
    }
    return neighbours;
}

}  // namespace qddc
