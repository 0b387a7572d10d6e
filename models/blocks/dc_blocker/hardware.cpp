#include "blocks/dc_blocker/dc_blocker.h"
#include "stage/hardware/arithmetic.h"
#include "stage/hardware/steps.h"
#include "stage/hardware/storage.h"

namespace qddc {

/// The loop closes within a cycle, through every lane in turn, and all its registers follow it.
Flow DcBlockerStage::hardware(Netlist& net, const Flow& tokens) const {
    const int bits = design.difference_bits;
    const int sum_bits = design.accumulator_bits;
    Flow flow = tokens;
    for (int channel = 0; channel < flow.channels(); ++channel) {
        net.section("loop", channel, flow.channels());
        SteppedRail feedback(net, design.feedback_steps);
        SteppedRail steps(net, design.output_steps);
        ValueList sums;
        for (int k = 0; k <= design.delay; ++k) sums.push_back(net.ahead("sum", {sum_bits}, 0));
        for (int frame = 0; frame < flow.frames(); ++frame) {
            Value& value = flow.rails[channel][frame];
            const Value estimate = plain(net, feedback(sums[frame]));
            const Value difference = net.ahead("difference", {bits}, 0);
            const int adders_before = estimate.is_constant() ? 0 : net.wires[estimate.wire].adders;
            net.wires[difference.wire].adders = adders_before + 1;
            const Value result = plain(net, steps(difference));

            Instance loop = net.part("dc_blocker_loop");
            loop.set("DIFFERENCE_BITS", bits).set("SUM_BITS", sum_bits);
            loop.in("in", value, bits, Influence::all).in("estimate", estimate, bits, Influence::all);
            loop.in("result", result, sum_bits, Influence::all).in("sum", sums.back(), sum_bits, Influence::all);
            loop.costs(
                [bits, sum_bits, subtractor = adder_tally(value, estimate, true),
                 adder = adder_tally(sums.back(), result, false)](Circuit& circuit, BitSpan) {
                    subtractor(circuit, {0, bits});
                    adder(circuit, {0, sum_bits});
                },
                1);
            loop.drives("difference", difference);
            sums.push_back(loop.out("next_sum", "next_sum", {sum_bits}));
            value = result;
        }
        keep_latest(net, flow, sums);
        feedback.keep_errors(flow);
        steps.keep_errors(flow);
    }
    return flow;
}

}  // namespace qddc
