#include "blocks/dc_blocker/dc_blocker.h"
#include "stage/circuit.h"

namespace qddc {

/// The loop closes within a cycle, through every lane in turn, and all its registers follow it.
Circuit circuit_of(const DcBlockerStage& stage, const Stage* /*next*/) {
    const Circuit::Count rails = stage.input.channels();
    Circuit circuit(stage);
    circuit.state(rails * stage.design.accumulator_bits * (stage.design.delay + 1));
    int output_bits = 0;
    for (int lane = 0; lane < stage.token_frames; ++lane) {
        circuit.output_steps(rails, stage.design.accumulator_bits, stage.design.feedback_steps);
        circuit.subtractors(rails, stage.design.difference_bits);
        output_bits = circuit.output_steps(rails, stage.design.difference_bits, stage.design.output_steps);
        circuit.adders(rails, stage.design.accumulator_bits);
    }
    circuit.finish(stage.timing, rails * stage.token_frames * output_bits, stage.timing.latency_cycles);
    return circuit;
}

}  // namespace qddc
