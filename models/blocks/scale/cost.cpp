#include "blocks/scale/scale.h"

namespace qddc {

Circuit ScaleStage::circuit(const Stage* /*next*/) const {
    Circuit circuit = empty_circuit();
    if (design.matrix) {
        const auto [a, b, c, d] = *design.matrix;
        int longest = 0;
        for (const std::int64_t factor : {a, b, c, d}) {
            circuit.resume_path(0);
            if (factor != 0) circuit.output_steps(token_frames, signed_bits(input), {{factor}});
            longest = std::max(longest, circuit.path());
        }
        circuit.resume_path(longest);
        circuit.adders(Circuit::Count{token_frames} * ((a != 0 && b != 0) + (c != 0 && d != 0)), design.value_bits);
    }
    const Circuit::Count values = Circuit::Count{token_frames} * input.channels();
    circuit.finish(timing, values * circuit.output_steps(values, design.value_bits, design.output_steps),
                   timing.latency_cycles);
    return circuit;
}

}  // namespace qddc
