#include <algorithm>
#include <array>
#include <numeric>
#include <set>

#include "blocks/mixer/mixer.h"
#include "stage/circuit.h"

namespace qddc {
namespace {

using Count = Circuit::Count;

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

/// Where each lane keeps its factor, a next block that `can_subtract` does that instead of adding a negation.
void add_switching_mixer(const MixerDesign& mixer, std::size_t lanes, bool can_subtract, Circuit& circuit) {
    const auto phases = static_cast<Count>(mixer.sequence.size() / std::gcd(mixer.sequence.size(), lanes));
    const bool leaves_signs = lanes > 1 && phases == 1 && can_subtract && mixer.negation == Negation::widen;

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

    circuit.counter(phases);
    if (mixer.negation != Negation::invert) {
        circuit.adders(negators, mixer.input.bits + (mixer.negation == Negation::widen ? 1 : 0));
    }
    if (mixer.negation == Negation::saturate) circuit.gates(negators * ceil_ratio(mixer.input.bits, 3));
    circuit.gates(selectors * mixer.output.bits);
    circuit.adders(adders, mixer.output.bits);
    circuit.finish(mixer.timing, token_bits, mixer.timing.latency_cycles);
}

/// Its registers go first after the output step, then after the multipliers, then after the table.
void add_general_mixer(const MixerDesign& mixer, Count lanes, bool keeps_top_bits, Circuit& circuit) {
    const OscillatorDesign& oscillator = *mixer.oscillator;
    const int latency = mixer.timing.latency_cycles;
    const Count inputs = lanes * mixer.input.channels();
    const int product_bits = mixer.input.bits + oscillator.amplitude_bits - 1;
    const auto steps = steps_of(oscillator);
    const OutputStep& step = steps.front();
    const int sum_bits = keeps_top_bits ? step.bits + step.shift : mixer_sum_bits(mixer);
    const int unread_bits = mixer.input.complex ? 0 : bits_ignored_by(steps);
    const bool is_quartered = oscillator.quarter_wave && has_quarter_symmetry(mixer.sequence);
    const auto rows = static_cast<Count>(mixer.sequence.size());

    if (has_accumulator(mixer)) {
        circuit.adders(lanes, oscillator.phase_bits);
        circuit.pipeline(oscillator.phase_bits + (lanes - 1) * oscillator.table_bits);
    } else {
        circuit.counter(rows);
    }
    const Count row_bits = 2 * (oscillator.amplitude_bits - (is_quartered ? 1 : 0));
    if (has_accumulator(mixer)) {
        circuit.memory(lanes * row_bits * (is_quartered ? rows / 4 : rows));
    } else {
        circuit.table(lanes * row_bits, is_quartered ? rows / 4 : rows);
    }
    if (is_quartered) {
        // The quadrant swaps c and s, and gives each its sign.
        circuit.multiplexers(lanes * row_bits, 2);
        circuit.subtractors(2 * lanes, oscillator.amplitude_bits);
    }
    if (latency >= 3) circuit.pipeline(inputs * mixer.input.bits);
    circuit.multipliers(2 * inputs, mixer.input.bits, oscillator.amplitude_bits);
    if (latency >= 2) circuit.pipeline(2 * inputs * std::max(product_bits - unread_bits, 1));
    if (mixer.input.complex) {
        circuit.adders(lanes, sum_bits, 0);  // Beside the subtractors.
        circuit.subtractors(lanes, sum_bits);
    }
    const int output_bits = circuit.output_steps(2 * lanes, sum_bits, steps);
    circuit.finish(mixer.timing, 2 * lanes * output_bits, latency - std::clamp(latency - 1, 0, 2));
}

}  // namespace

Circuit circuit_of(const MixerStage& stage, const Stage* next) {
    Circuit circuit(stage);
    if (stage.design.oscillator) {
        add_general_mixer(stage.design, stage.token_frames, !stage.lists_output_steps, circuit);
    } else {
        add_switching_mixer(stage.design, stage.token_frames, next != nullptr && next->can_subtract(), circuit);
    }
    const bool is_plain = !stage.design.oscillator || (has_accumulator(stage.design) && !stage.lists_output_steps &&
                                                       !stage.design.oscillator->quarter_wave);
    circuit.is_checked = stage.lanes == 1 && stage.output.streams == 1 && is_plain;
    return circuit;
}

}  // namespace qddc
