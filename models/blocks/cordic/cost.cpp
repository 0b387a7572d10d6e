#include <algorithm>

#include "blocks/cordic/cordic.h"

namespace qddc {

/// Up to N + 1 of its registers are spread evenly after the fold and the stages, and the rest follow the output steps.
Circuit CordicStage::circuit(const Stage* /*next*/) const {
    const Circuit::Count count = token_frames;
    const int bits = design.accumulator_bits;
    const int parts = design.stages() + 1;
    const int cuts = std::clamp(timing.latency_cycles - 1, 0, parts);
    Circuit circuit = empty_circuit();
    circuit.adders(count, design.phase.bits, 0);
    circuit.pipeline(design.phase.bits);
    circuit.subtractors(count * (design.fold_at == FoldAt::input ? input.channels() : 2), bits);
    circuit.multiplexers(2 * count * bits, 1 + design.first_shift);
    for (int part = 0; part < parts; ++part) {
        // Each stage halves the angle that is left, and the last needs none of it.
        const int rest_bits = part + 1 == parts ? 0 : std::max(design.angle_bits - design.first_shift - part, 2);
        if (part > 0) {
            circuit.rounders(2 * count, design.first_shift + part - 1, design.stage_rounding, 1);
            circuit.subtractors(2 * count, bits);
            circuit.adders(count, rest_bits, 0);
        }
        if ((part + 1) * cuts / parts != part * cuts / parts) circuit.pipeline(count * (2 * bits + rest_bits));
    }
    circuit.finish(timing, 2 * count * circuit.output_steps(2 * count, bits, design.output_steps),
                   timing.latency_cycles - cuts);
    return circuit;
}

}  // namespace qddc
