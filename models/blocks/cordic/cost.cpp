#include <algorithm>

#include "blocks/cordic/cordic.h"
#include "stage/circuit.h"

namespace qddc {

/// Up to N + 1 of its registers are spread evenly after the fold and the stages, and the rest follow the output steps.
Circuit circuit_of(const CordicStage& stage, const Stage* /*next*/) {
    const Circuit::Count count = stage.token_frames;
    const int bits = stage.design.accumulator_bits;
    const int parts = stage.design.stages() + 1;
    const int cuts = std::clamp(stage.timing.latency_cycles - 1, 0, parts);
    Circuit circuit(stage);
    circuit.adders(count, stage.design.phase.bits, 0);
    circuit.pipeline(stage.design.phase.bits);
    circuit.subtractors(count * (stage.design.fold_at == FoldAt::input ? stage.input.channels() : 2), bits);
    circuit.multiplexers(2 * count * bits, 1 + stage.design.first_shift);
    for (int part = 0; part < parts; ++part) {
        // Each stage halves the angle that is left, and the last needs none of it.
        const int rest_bits =
            part + 1 == parts ? 0 : std::max(stage.design.angle_bits - stage.design.first_shift - part, 2);
        if (part > 0) {
            circuit.rounders(2 * count, stage.design.first_shift + part - 1, stage.design.stage_rounding, 1);
            circuit.subtractors(2 * count, bits);
            circuit.adders(count, rest_bits, 0);
        }
        if ((part + 1) * cuts / parts != part * cuts / parts) circuit.pipeline(count * (2 * bits + rest_bits));
    }
    circuit.finish(stage.timing, 2 * count * circuit.output_steps(2 * count, bits, stage.design.output_steps),
                   stage.timing.latency_cycles - cuts);
    return circuit;
}

}  // namespace qddc
