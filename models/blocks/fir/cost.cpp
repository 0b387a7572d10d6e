#include <algorithm>
#include <numeric>

#include "blocks/fir/fir.h"
#include "stage/circuit.h"
#include "stage/step_arithmetic.h"

namespace qddc {
namespace {

using Count = Circuit::Count;

/// The cycles that the multipliers take over a token of `samples` samples.
int turns_of(const FirDesign& fir, int samples) {
    return ceil_ratio(products_per_input(fir) * samples, fir.multipliers);
}

/// Transposed and polyphase. Its registers go first after the multipliers; then the sums' own serve; the rest follow
/// the output steps.
void add_transposed_filter(const FirDesign& fir, int samples, int lanes, Circuit& circuit) {
    const int sums = products_per_input(fir);
    const int turns = turns_of(fir, samples);
    const int registers = fir.timing.latency_cycles - (turns - 1);
    const int input_bits = signed_bits(fir.input);
    const int factor_bits = coefficient_bits(fir);
    const int product_bits = std::min(input_bits + factor_bits, fir.sum_bits);
    const Count multipliers = fir.multipliers;
    const Count channels = fir.input.channels();
    const Count outputs = channels * std::min(lanes, ceil_ratio(samples * fir.interpolation, fir.decimation));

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
        circuit.flags(ceil_log2(turns) + (turns > 1 || fir.decimation > 1 ? 1 : 0));  // The products' turn, if any.
        if (fir.decimation > 1) circuit.flags(1);                                     // Whether they are a first of D.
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
    circuit.finish(fir.timing, outputs * output_bits, registers - 2);
}

/// Returns the width of the nodes' sum.
int add_nodes(const std::vector<FirNode>& nodes, Count count, int input_bits, Circuit& circuit) {
    int widest = 0;
    const int start = circuit.path();
    int longest = start;
    for (const FirNode& node : nodes) {
        circuit.resume_path(start);
        int bits = node.sum.empty() ? input_bits : add_nodes(node.sum, count, input_bits, circuit);
        for (const auto& step : node.steps) {
            circuit.output_steps(count, bits, {step});
            bits = bits_after(bits, step);
        }
        widest = std::max(widest, bits);
        longest = std::max(longest, circuit.path());
    }
    circuit.resume_path(longest);
    const auto terms = static_cast<Count>(nodes.size());
    circuit.adders(count * (terms - 1), widest + 1, ceil_log2(terms));
    return widest + ceil_log2(terms);
}

/// A delay line, and fixed products of its taps: all at once, or in turns on shared multipliers.
void add_fixed_filter(const FirDesign& fir, int samples, int lanes, int datapaths, Circuit& circuit) {
    const auto nodes = nodes_of(fir);
    const int input_bits = signed_bits(fir.input);
    const Count channels = fir.input.channels();
    const Count outputs = channels * std::min(lanes, ceil_ratio(samples * fir.interpolation, fir.decimation));
    const auto inputs = ceil_ratio<Count>(static_cast<Count>(effective_taps(fir).size()), fir.interpolation);
    const Count products = outputs * true_products(fir);
    const Count multipliers = ceil_ratio(fir.multipliers, datapaths);
    circuit.counter(Count{fir.decimation} * fir.interpolation);
    circuit.state(channels * fir.input.bits * (inputs + samples - 1));
    circuit.end_path();
    if (multipliers >= products) {
        add_nodes(nodes, outputs, input_bits, circuit);
    } else {
        const Count turns = ceil_ratio(products, multipliers);
        const int taps_a_product = fir.structure == FirStructure::folded ? 2 : 1;
        const int factor_bits = fir.tree.empty() ? coefficient_bits(fir) : std::max(fir.sum_bits - input_bits, 2);
        circuit.multiplexers(multipliers * taps_a_product * input_bits, turns);
        circuit.adders(multipliers * (taps_a_product - 1), input_bits + 1);
        circuit.table(multipliers * factor_bits, turns);
        circuit.multipliers(multipliers, input_bits + taps_a_product - 1, factor_bits);
        if (fir.timing.latency_cycles > 1)
            circuit.pipeline(multipliers * std::min(input_bits + factor_bits, fir.sum_bits));
        const Count terms = multipliers + outputs * (static_cast<Count>(nodes.size()) - true_products(fir));
        circuit.adders(std::max(terms, multipliers), fir.sum_bits,
                       ceil_log2(std::max(terms, multipliers) / outputs + 1));
    }
    circuit.state(outputs * fir.sum_bits);
    circuit.end_path();
    const int output_bits = circuit.output_steps(outputs, fir.sum_bits, fir.output_steps);
    circuit.finish(fir.timing, outputs * output_bits, fir.timing.latency_cycles - fir.timing.initiation_interval - 1);
}

}  // namespace

Circuit circuit_of(const FirStage& stage, const Stage* /*next*/) {
    // Shared multipliers serve the streams in turn, as far as they are not all needed by one.
    const int streams = stage.input.streams;
    const int datapaths = ceil_ratio(streams, stage.timing.initiation_interval);
    Circuit circuit(stage);
    if (stage.design.structure == FirStructure::direct && is_linear(stage.design)) {
        FirDesign one = stage.design;
        one.multipliers = std::min(ceil_ratio(stage.design.multipliers, datapaths),
                                   products_per_input(stage.design) * stage.token_frames);
        add_transposed_filter(one, stage.token_frames, stage.lanes, circuit);
        const bool needs_memory = turns_of(one, stage.token_frames) * stage.design.decimation > most_words_in_logic;
        circuit.is_checked = stage.lanes == 1 && streams == 1 && !needs_memory && stage.design.interpolation == 1 &&
                             stage.design.offset_from_default == 0 && are_plain(stage.design.output_steps);
    } else {
        add_fixed_filter(stage.design, stage.token_frames, stage.lanes, datapaths, circuit);
    }
    circuit.ring(Count{stage.input.channels()} * stage.input.bits,
                 std::max<Count>(-stage.design.offset(), 0) / stage.design.interpolation);
    return circuit;
}

}  // namespace qddc
