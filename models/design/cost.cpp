#include "design/cost.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <set>

#include "design/cost_circuit.h"
#include "design/fir_schedule.h"

namespace qddc {
namespace {

using Count = Circuit::Count;

/// The last `registers` of a block's pipeline, and its FIFO.
Cost finish(Circuit& circuit, const BlockTiming& timing, Count token_bits, int registers) {
    circuit.pipeline(token_bits * std::max(registers, 0));
    circuit.control(timing);
    circuit.fifo(token_bits, timing.fifo_depth);
    return circuit.cost();
}

Cost adc_cost(const AdcDesign& adc, Count lanes) {
    const Count token_bits = lanes * adc.output.channels() * adc.bits;
    Circuit circuit;
    circuit.pipeline((token_bits + 1) * adc.timing.latency_cycles);
    circuit.fifo(token_bits, adc.timing.fifo_depth);
    return circuit.cost();
}

/// What one lane of a multiplier-free mixer has to do, over all the phases that it meets.
struct MixerLane {
    std::array<bool, 2> negates{};  ///< Whether I, and Q, is ever negated.
    /// For I' and Q', every pair of factors by which it takes I and Q.
    std::array<std::set<std::array<int, 2>>, 2> factors;
};

MixerLane mixer_lane(const MixerDesign& mixer, std::size_t lane, std::size_t lanes) {
    MixerLane needs;
    const int has_q = mixer.input.complex ? 1 : 0;
    for (std::size_t token = 0; token < mixer.sequence.size(); ++token) {
        const auto [c, s] = mixer.sequence[(mixer.start_phase + token * lanes + lane) % mixer.sequence.size()];
        needs.factors[0].insert({c, -s * has_q});
        needs.factors[1].insert({s, c * has_q});
        needs.negates[0] |= c < 0 || s < 0;
        needs.negates[1] |= mixer.input.complex && (c < 0 || s > 0);
    }
    return needs;
}

/// Whether the block after the mixer can subtract a lane instead of adding its negation, with the same result.
bool next_block_can_subtract(const Design& design) {
    return design.mixer->negation == Negation::widen &&
           (design.cic ? design.cic->pruning.front() == 0 : design.fir.has_value());
}

Cost sequence_mixer_cost(const Design& design) {
    const MixerDesign& mixer = *design.mixer;
    const auto lanes = static_cast<std::size_t>(design.clock.lanes);
    const auto phases = static_cast<Count>(mixer.sequence.size() / std::gcd(mixer.sequence.size(), lanes));
    const bool leaves_signs = lanes > 1 && phases == 1 && next_block_can_subtract(design);

    Count negators = 0;
    Count selectors = 0;
    Count adders = 0;
    Count token_bits = 0;
    for (std::size_t lane = 0; lane < lanes; ++lane) {
        const MixerLane needs = mixer_lane(mixer, lane, lanes);
        if (!leaves_signs) negators += std::count(needs.negates.begin(), needs.negates.end(), true);
        for (const auto& factors : needs.factors) {
            const auto ever = [&](auto test) { return std::any_of(factors.begin(), factors.end(), test) ? 1 : 0; };
            const int inputs = ever([](auto f) { return f[0] != 0; }) + ever([](auto f) { return f[1] != 0; });
            const int sums = ever([](auto f) { return f[0] != 0 && f[1] != 0; });
            if (factors.size() > 1) selectors += inputs;
            adders += sums;
            if (inputs > 0) token_bits += leaves_signs ? mixer.input.bits + sums : mixer.output.bits;
        }
    }

    Circuit circuit;
    circuit.counter(phases);
    if (mixer.negation != Negation::invert) {
        circuit.adders(negators, mixer.input.bits + (mixer.negation == Negation::widen ? 1 : 0));
    }
    if (mixer.negation == Negation::saturate) circuit.gates(negators * ceil_ratio(mixer.input.bits, 3));
    circuit.gates(selectors * mixer.output.bits);
    circuit.adders(adders, mixer.output.bits);
    return finish(circuit, mixer.timing, token_bits, mixer.timing.latency_cycles);
}

/// Its registers go first after the output step, then after the multipliers, then after the table.
Cost general_mixer_cost(const MixerDesign& mixer, Count lanes) {
    const OscillatorDesign& oscillator = *mixer.oscillator;
    const int latency = mixer.timing.latency_cycles;
    const Count inputs = lanes * mixer.input.channels();
    const int product_bits = mixer.input.bits + oscillator.amplitude_bits - 1;
    const OutputStep& step = oscillator.output_step;
    const int sum_bits = step.bits + step.shift;
    const int unread_bits = mixer.input.complex ? 0 : ignored_bits(step.shift, step.rounding);

    Circuit circuit;
    circuit.adders(lanes, oscillator.phase_bits);
    circuit.pipeline(oscillator.phase_bits + (lanes - 1) * oscillator.table_bits);
    circuit.memory(lanes * 2 * oscillator.amplitude_bits << oscillator.table_bits);
    if (latency >= 3) circuit.pipeline(inputs * mixer.input.bits);
    circuit.multipliers(2 * inputs, mixer.input.bits, oscillator.amplitude_bits);
    if (latency >= 2) circuit.pipeline(2 * inputs * std::max(product_bits - unread_bits, 1));
    if (mixer.input.complex) {
        circuit.adders(lanes, sum_bits, 0);  // Beside the subtractors.
        circuit.subtractors(lanes, sum_bits);
    }
    const int output_bits = circuit.output_steps(2 * lanes, sum_bits, {step});
    return finish(circuit, mixer.timing, 2 * lanes * output_bits, latency - std::clamp(latency - 1, 0, 2));
}

/// The adders of Sklansky's network for the running sums of `lanes` values: at each level, one for every lane whose
/// number has that bit set.
Count running_sum_adders(int lanes) {
    Count adders = 0;
    for (int lane = 0; lane < lanes; ++lane) {
        for (int rest = lane; rest != 0; rest /= 2) adders += rest % 2;
    }
    return adders;
}

/// The low bits of a value that have no say in what `steps` make of it.
int bits_ignored_by(const std::vector<OutputStep>& steps) {
    return steps.front().multiply == 1 ? ignored_bits(steps.front().shift, steps.front().rounding) : 0;
}

/// The bits of a comb's result that the next stage, or the first output step, reads.
int bits_read_from(const CicDesign& cic, int stage) {
    const int bits = cic.stage_bits(stage);
    const bool is_last = stage + 1 == 2 * cic.stages;
    const int ignored = is_last ? bits_ignored_by(cic.output_steps)
                                : ignored_bits(bits - cic.stage_bits(stage + 1), cic.pruning_rounding);
    return std::max(bits - ignored, 1);
}

/// Up to 2N of its registers are spread evenly between the stages, and the rest follow the output steps.
Cost cic_cost(const Design& design) {
    const CicDesign& cic = *design.cic;
    const int lanes = design.clock.lanes;
    const int input_bits = design.mixer ? cic.input.bits : design.adc.bits;  // An unsigned code has no sign to store.
    const int stages = 2 * cic.stages;
    const int cuts = std::min(cic.timing.latency_cycles, stages);
    const Count channels = cic.input.channels();
    const Count inputs = channels * lanes;
    const Count outputs = channels * ceil_ratio(lanes, cic.decimation);
    const int lane_stride = std::gcd(lanes, cic.decimation);

    Circuit circuit;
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
            circuit.adders(channels * running_sum_adders(lanes), bits, ceil_log2(lanes));
            circuit.adders(inputs, bits);
            // The last lane's pipeline register is the accumulator.
            is_cut ? circuit.pipeline(inputs * bits) : circuit.state(channels * bits);
        } else {
            circuit.state(channels * bits * cic.differential_delay);
            circuit.subtractors(outputs, bits);
            if (is_cut) circuit.pipeline(outputs * bits_read_from(cic, stage));
        }
    }
    const int output_bits = circuit.output_steps(outputs, cic.stage_bits(stages - 1), cic.output_steps);
    return finish(circuit, cic.timing, outputs * output_bits, cic.timing.latency_cycles - cuts);
}

/// Transposed and polyphase. Its registers go first after the multipliers; then the sums' own serve; the rest follow
/// the output steps.
Cost fir_cost(const FirDesign& fir, int samples) {
    const int sums = fir_sums(fir);
    const int turns = fir_turns(fir, samples);
    const int registers = fir.timing.latency_cycles - (turns - 1);
    const int input_bits = fir.input.bits + (fir.input.is_signed ? 0 : 1);
    const int factor_bits = coefficient_bits(fir);
    const int product_bits = std::min(input_bits + factor_bits, fir.sum_bits);
    const Count multipliers = fir.multipliers;
    const Count channels = fir.input.channels();
    const Count outputs = channels * ceil_ratio(samples, fir.decimation);

    Circuit circuit;
    circuit.counter(turns);
    circuit.counter(fir.decimation / std::gcd(samples, fir.decimation));
    if (turns > 1) {
        circuit.state(channels * samples * fir.input.bits);
        circuit.multiplexers(channels * samples * fir.input.bits, 2);  // The new token, or the one that is held.
        const Count inputs = channels * samples;
        circuit.multiplexers(std::min(multipliers, inputs) * input_bits, inputs / std::gcd(inputs, multipliers));
    }
    circuit.table(multipliers * factor_bits, Count{turns} * fir.decimation);
    circuit.multipliers(multipliers, input_bits, factor_bits);
    if (registers >= 1) {
        circuit.pipeline(multipliers * product_bits);
        circuit.state(ceil_log2(turns) + (turns > 1 || fir.decimation > 1 ? 1 : 0));  // The products' turn, if any.
        if (fir.decimation > 1) circuit.state(1);                                     // Whether they are a first of D.
    }

    // An adder takes turns over a ring of sums or, with several samples in a token, several add to one sum.
    const int rings = std::min(fir.multipliers, sums);
    if (fir.decimation > 1) circuit.multiplexers(Count{rings} * fir.sum_bits, 2);  // A sum stays, or moves along.
    circuit.adders(multipliers, fir.sum_bits, ceil_log2(ceil_ratio(fir.multipliers, sums) + 1));
    for (int ring = 0; ring < rings; ++ring) {
        // A sum that is finished, and never read back, keeps only what the output steps need of it.
        const bool is_finished = ring < channels && turns == 1 && fir.decimation == 1;
        const int unread_bits = !is_finished ? 0 : registers < 2 ? fir.sum_bits : bits_ignored_by(fir.output_steps);
        circuit.ring(std::max(fir.sum_bits - unread_bits, 0), ceil_ratio(sums - ring, rings));
    }
    if (registers >= 2) {
        circuit.state((outputs - channels) * fir.sum_bits);
        circuit.end_path();
    }
    const int output_bits = circuit.output_steps(outputs, fir.sum_bits, fir.output_steps);
    return finish(circuit, fir.timing, outputs * output_bits, registers - 2);
}

}  // namespace

int coefficient_bits(const FirDesign& fir) {
    const auto [lowest, highest] = std::minmax_element(fir.coefficients.begin(), fir.coefficients.end());
    return 1 + ceil_log2(std::max(-*lowest, *highest + 1));
}

std::vector<BlockCost> block_costs(const Design& design) {
    const int lanes = design.clock.lanes;
    std::vector<BlockCost> blocks = {{"adc", adc_cost(design.adc, lanes), lanes == 1}};
    if (design.mixer && design.mixer->oscillator) {
        blocks.push_back({"mixer", general_mixer_cost(*design.mixer, lanes), lanes == 1});
    } else if (design.mixer) {
        blocks.push_back({"mixer", sequence_mixer_cost(design), lanes == 1});
    }
    if (design.cic) blocks.push_back({"cic", cic_cost(design), lanes == 1});
    if (design.fir) {
        const int samples = fir_token_samples(design);
        const bool needs_memory = fir_turns(*design.fir, samples) * design.fir->decimation > most_words_in_logic;
        blocks.push_back({"fir", fir_cost(*design.fir, samples), lanes == 1 && !needs_memory});
    }
    return blocks;
}

Cost total_cost(const std::vector<BlockCost>& blocks) {
    Cost total;
    for (const auto& block : blocks) {
        total.flip_flops += block.cost.flip_flops;
        total.adder_bits += block.cost.adder_bits;
        total.multipliers += block.cost.multipliers;
        total.memory_bits += block.cost.memory_bits;
        total.adders_in_series = std::max(total.adders_in_series, block.cost.adders_in_series);
        total.luts += block.cost.luts;
    }
    return total;
}

}  // namespace qddc
