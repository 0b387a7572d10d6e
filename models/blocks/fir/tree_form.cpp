#include "blocks/fir/hardware.h"
#include "stage/hardware/arithmetic.h"
#include "stage/hardware/steps.h"

// The first register follows the first multiplier on each branch, the next the whole sum, and further ones its levels.

namespace qddc {
namespace {

template <class Tap>
ValueList node_values(Netlist& net, const std::vector<FirNode>& nodes, bool is_cut, const Tap& tap) {
    ValueList values;
    for (const FirNode& node : nodes) {
        Value value = node.sum.empty() ? tap(node.tap) : summed(net, node_values(net, node.sum, is_cut, tap));
        for (OutputStep step : node.steps) {
            value = times(net, value, step.multiply, is_cut && value.time == 0);
            step.multiply = 1;
            value = SteppedRail(net, {step})(value);
        }
        values.push_back(value);
    }
    return values;
}

}  // namespace

Flow tree_form(Netlist& net, const FirInput& input) {
    const DelayLineTaps line(net, input);
    const int bits = input.fir.sum_bits;
    Flow flow = input.tokens;
    for (int channel = 0; channel < flow.channels(); ++channel) {
        net.section("tree", channel, flow.channels());
        flow.rails[channel].resize(input.places.most_results);
        for (int slot = 0; slot < input.places.most_results; ++slot) {
            const auto tap = [&](int k) {
                ValueChoices choices;
                for (std::int64_t state = 0; state < input.places.states && line.triggers(state, slot); ++state)
                    choices.emplace_back(line.tap(channel, state, slot, k));
                return chosen(net, input.state.now, choices);
            };
            const ValueList terms = node_values(net, input.fir.tree, input.registers >= 1, tap);
            int time = 0;
            for (const Value& term : terms) time = std::max(time, term.time);
            const Cuts cuts{input.registers - time, sum_levels(terms)};
            const Value sum = flow.rails[channel][slot] = wrapped(net, summed(net, terms, bits, cuts), bits);
            flow.time = std::max(flow.time, sum.time);
        }
    }
    return flow;
}

}  // namespace qddc
