#include "blocks/scale/scale.h"
#include "stage/circuit.h"

namespace qddc {

Circuit circuit_of(const ScaleStage& stage, const Stage* /*next*/) {
    Circuit circuit(stage);
    if (stage.design.matrix) {
        const auto [a, b, c, d] = *stage.design.matrix;
        int longest = 0;
        for (const std::int64_t factor : {a, b, c, d}) {
            circuit.resume_path(0);
            if (factor != 0) circuit.output_steps(stage.token_frames, signed_bits(stage.input), {{factor}});
            longest = std::max(longest, circuit.path());
        }
        circuit.resume_path(longest);
        circuit.adders(Circuit::Count{stage.token_frames} * ((a != 0 && b != 0) + (c != 0 && d != 0)),
                       stage.design.value_bits);
    }
    const Circuit::Count values = Circuit::Count{stage.token_frames} * stage.input.channels();
    circuit.finish(stage.timing,
                   values * circuit.output_steps(values, stage.design.value_bits, stage.design.output_steps),
                   stage.timing.latency_cycles);
    return circuit;
}

}  // namespace qddc
