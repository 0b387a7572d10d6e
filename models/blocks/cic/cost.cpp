#include <algorithm>
#include <numeric>

#include "blocks/cic/cic.h"
#include "stage/circuit.h"
#include "stage/step_arithmetic.h"

namespace qddc {
namespace {

using Count = Circuit::Count;

/// The adders of Sklansky's network for the running sums of `lanes` values: at each level, one for every lane whose
/// number has that bit set.
Count running_sum_adders(int lanes) {
    Count adders = 0;
    for (int lane = 0; lane < lanes; ++lane) {
        for (int rest = lane; rest != 0; rest /= 2) adders += rest % 2;
    }
    return adders;
}

/// The bits of a comb's result that the next stage, or the first output step, reads.
int bits_read_from(const CicDesign& cic, int stage) {
    const int bits = cic.stage_bits(stage);
    const bool is_last = stage + 1 == 2 * cic.stages;
    const int ignored = is_last ? bits_ignored_by(cic.output_steps)
                                : ignored_bits(bits - cic.stage_bits(stage + 1), cic.pruning_rounding);
    return std::max(bits - ignored, 1);
}

void add_integrator(Count channels, int lanes, int bits, bool is_cut, Circuit& circuit) {
    circuit.adders(channels * running_sum_adders(lanes), bits, ceil_log2(lanes));
    circuit.adders(channels * lanes, bits);
    circuit.state(channels * bits);
    if (!is_cut) return;
    // The last lane's pipeline register is the accumulator.
    circuit.pipeline(channels * (lanes - 1) * bits);
    circuit.end_path();
}

/// Up to 2N of its registers are spread evenly between the stages, and the rest follow the output steps.
void add_decimator(const CicDesign& cic, int lanes, int input_bits, Circuit& circuit) {
    const int stages = 2 * cic.stages;
    const int cuts = std::min(cic.timing.latency_cycles, stages);
    const Count channels = cic.input.channels();
    const Count inputs = channels * lanes;
    const Count outputs = channels * ceil_ratio(lanes, cic.decimation);
    const int lane_stride = std::gcd(lanes, cic.decimation);

    circuit.state(channels * input_bits * std::max<Count>(-cic.offset, 0));
    circuit.counter(cic.decimation / lane_stride);
    circuit.counter(std::max<Count>(cic.offset, 0) / cic.decimation + 1);  // The results that are withheld.
    for (int stage = 0; stage < stages; ++stage) {
        const int bits = cic.stage_bits(stage);
        const int pruned_bits = (stage == 0 ? cic.accumulator_bits : cic.stage_bits(stage - 1)) - bits;
        const bool is_cut = (stage + 1) * cuts / stages != stage * cuts / stages;
        if (stage == cic.stages) circuit.multiplexers(outputs * (bits + pruned_bits), lanes / lane_stride);
        circuit.rounders(stage < cic.stages ? inputs : outputs, pruned_bits, cic.pruning_rounding, bits);
        circuit.gates(1);  // The stage's enable.
        if (stage < cic.stages) {
            add_integrator(channels, lanes, bits, is_cut, circuit);
        } else {
            circuit.state(channels * bits * cic.differential_delay);
            circuit.subtractors(outputs, bits);
            if (is_cut) circuit.pipeline(outputs * bits_read_from(cic, stage));
        }
    }
    const int output_bits = circuit.output_steps(outputs, cic.stage_bits(stages - 1), cic.output_steps);
    circuit.finish(cic.timing, outputs * output_bits, cic.timing.latency_cycles - cuts);
}

/// The combs work on a token's inputs, and the integrators on as many outputs as one token holds.
void add_interpolator(const CicDesign& cic, int frames, int lanes, Circuit& circuit) {
    const int bits = cic.accumulator_bits;
    const int cuts = std::min(cic.timing.latency_cycles, 2 * cic.stages);
    const int outputs = std::min(lanes, frames * cic.interpolation);
    const Count channels = cic.input.channels();
    circuit.counter(ceil_ratio(frames * cic.interpolation, lanes));
    circuit.counter(std::max<Count>(cic.offset, 0) / outputs + 1);  // The results that are withheld.
    for (int stage = 0; stage < 2 * cic.stages; ++stage) {
        const bool is_cut = (stage + 1) * cuts / (2 * cic.stages) != stage * cuts / (2 * cic.stages);
        circuit.gates(1);  // The stage's enable.
        if (stage < cic.stages) {
            // Each comb adds one bit.
            const int comb_bits = std::min(cic.input.bits + stage + 1, bits);
            circuit.state(channels * std::min(cic.input.bits + stage, bits) * cic.differential_delay);
            circuit.subtractors(channels * frames, comb_bits);
            if (is_cut) circuit.pipeline(channels * frames * comb_bits);
        } else {
            add_integrator(channels, outputs, bits, is_cut, circuit);
        }
    }
    const int output_bits = circuit.output_steps(channels * outputs, bits, cic.output_steps);
    circuit.ring(channels * output_bits, std::max<Count>(-cic.offset, 0));
    circuit.finish(cic.timing, channels * outputs * output_bits, cic.timing.latency_cycles - cuts);
}

}  // namespace

Circuit circuit_of(const CicStage& stage, const Stage* /*next*/) {
    Circuit circuit(stage);
    if (stage.design.interpolation > 0) {
        add_interpolator(stage.design, stage.token_frames, stage.lanes, circuit);
    } else {
        add_decimator(stage.design, stage.token_frames, stage.input.bits - (stage.follows_unsigned_adc ? 1 : 0),
                      circuit);
    }
    circuit.is_checked = stage.lanes == 1 && stage.output.streams == 1 && stage.design.interpolation == 0 &&
                         are_plain(stage.design.output_steps);
    return circuit;
}

}  // namespace qddc
