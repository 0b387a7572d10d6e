#include "blocks/dc_blocker/dc_blocker.h"

namespace qddc {

/// The loop closes within a cycle, through every lane in turn, and all its registers follow it.
Circuit DcBlockerStage::circuit(const Stage* /*next*/) const {
    const Circuit::Count rails = input.channels();
    Circuit circuit = empty_circuit();
    circuit.state(rails * design.accumulator_bits * (design.delay + 1));
    int output_bits = 0;
    for (int lane = 0; lane < token_frames; ++lane) {
        circuit.output_steps(rails, design.accumulator_bits, design.feedback_steps);
        circuit.subtractors(rails, design.difference_bits);
        output_bits = circuit.output_steps(rails, design.difference_bits, design.output_steps);
        circuit.adders(rails, design.accumulator_bits);
    }
    circuit.finish(timing, rails * token_frames * output_bits, timing.latency_cycles);
    return circuit;
}

}  // namespace qddc
