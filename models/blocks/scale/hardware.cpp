#include "blocks/scale/scale.h"
#include "stage/hardware/arithmetic.h"
#include "stage/hardware/steps.h"

namespace qddc {
namespace {

Value row(Netlist& net, Value first, Value second, int most_bits) {
    if (first.is_zero() || second.is_zero()) return first.is_zero() ? second : first;
    if (first.negated) std::swap(first, second);
    if (first.negated) return -row(net, -first, -second, most_bits);
    const bool subtracts = second.negated;
    const int zeros = std::min(first.zeros, second.zeros);
    const int bits = std::min(std::max(first.width(), second.width()) + 1, most_bits) - zeros;
    first = first.shifted(zeros);
    second = (subtracts ? -second : second).shifted(zeros);
    return net.part("scale_row")
        .set("BITS", bits)
        .set("SUBTRACT", subtracts ? 1 : 0)
        .in("first", first, bits, Influence::below)
        .in("second", second, bits, Influence::below)
        .costs(adder_tally(first, second, subtracts), 1)
        .out("out", "row", {bits, zeros});
}

}  // namespace

/// With a matrix, its registers go first after the multipliers, then to the output steps, then after the sums.
Flow ScaleStage::hardware(Netlist& net, const Flow& tokens) const {
    Flow flow = tokens;
    if (design.matrix) {
        net.section("matrix");
        const auto [a, b, c, d] = *design.matrix;
        const int bits = design.value_bits;
        const bool is_cut = net.latency() >= 1;
        for (int frame = 0; frame < flow.frames(); ++frame) {
            const auto mixed = [&](std::int64_t of_i, std::int64_t of_q) {
                const Value first = times(net, tokens.rails[0][frame], of_i, is_cut, bits);
                const Value sum =
                    wrapped(net, row(net, first, times(net, tokens.rails[1][frame], of_q, is_cut, bits), bits), bits);
                flow.time = std::max(flow.time, sum.time);
                return sum;
            };
            flow.rails[0][frame] = mixed(a, b);
            flow.rails[1][frame] = mixed(c, d);
        }
        if (net.latency() >= flow.time + 2) net.cut(flow);
    }
    add_output_steps(net, flow, design.output_steps);
    return flow;
}

}  // namespace qddc
