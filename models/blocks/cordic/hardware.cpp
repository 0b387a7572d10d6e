#include "blocks/cordic/cordic.h"
#include "stage/hardware/arithmetic.h"
#include "stage/hardware/control.h"
#include "stage/hardware/steps.h"

namespace qddc {
namespace {

/// One sample on its way through the stages.
class RotationStages {
public:
    RotationStages(Netlist& net, const CordicDesign& cordic, const Value& phase, const Value& i, const Value& q)
        : net_(net), cordic_(cordic) {
        const int rest_bits = cordic.angle_bits - 1 - cordic.first_shift;
        const Value angle = phase.shifted(cordic.table_bits - cordic.angle_bits);
        rest_ = angle.cut(rest_bits, true);
        least_ = -(std::int64_t{1} << (rest_bits - 1));
        most_ = ~least_;
        quarters_ = net.part("cordic_fold")
                        .set("FIRST_SHIFT", cordic.first_shift)
                        .in("top", angle.shifted(cordic.angle_bits - 3), 3, Influence::all)
                        .costs([](Circuit& circuit, BitSpan live) { circuit.logic(Logic::gate, live.size()); })
                        .out("quarters", "quarters", unsigned_shape(2));
        x = wrapped(net, i.shifted(-cordic.guard_bits), cordic.accumulator_bits);
        y = wrapped(net, q.shifted(-cordic.guard_bits), cordic.accumulator_bits);
    }

    void turn_coarsely() {
        const Value odd = cordic_.first_shift == 0 ? Value{} : quarters_.bit(0);
        std::tie(x, y) = quarter_turned(net_, x, y, odd, quarters_.bit(1), cordic_.accumulator_bits);
    }

    void turn_by_stage(int stage) {
        const bool zero_is_negative = cordic_.zero_angle == ZeroAngle::negative;
        Value backwards = rest_.sign();
        if (zero_is_negative) backwards = gate(net_, "{} || {}", {backwards, equals(net_, rest_, 0)}, "backwards");
        const Value new_x = rail(x, y, backwards, stage, false);
        y = rail(y, x, backwards, stage, true);
        x = new_x;

        // The rest keeps only the bits that its range needs.
        const std::int64_t angle = cordic_.angles[stage];
        if (angle == 0) return;
        const std::int64_t least_forwards = zero_is_negative ? 1 : 0;
        least_ = std::min(least_ + angle, least_forwards - angle);
        most_ = std::max(most_ - angle, least_forwards - 1 + angle);
        const int bits = std::max(Value::of(least_).width(), Value::of(most_).width());
        const BitSpan chain{__builtin_ctzll(angle) + 1, bits};
        rest_ = net_.part("cordic_rest")
                    .set("BITS", bits)
                    .set_text("ANGLE", "64'd" + std::to_string(angle))
                    .flag("backwards", backwards)
                    .in("in", rest_, bits, Influence::below)
                    .costs([chain](Circuit& circuit, BitSpan live) { circuit.adder(chain, chain, live); }, 1)
                    .out("out", "rest", {bits});
    }

    void delay_to(int time) {
        for (Value* value : {&x, &y, &rest_}) *value = net_.at(*value, time);
    }

    Value x;
    Value y;

private:
    Value rail(Value own, const Value& other, const Value& backwards, int stage, bool subtracts_backwards) {
        const int shift = cordic_.first_shift + stage;
        const Value up = rounds_up(net_, other, shift, cordic_.stage_rounding);
        Value part = other.shifted(shift);
        if (part.is_zero() && up.is_zero()) return own;
        const int zeros = !up.is_zero() ? 0 : own.is_zero() ? part.zeros : std::min(own.zeros, part.zeros);
        const int bits =
            std::min(std::max(own.width(), part.width() + (up.is_zero() ? 0 : 1)) + 1, cordic_.accumulator_bits) -
            zeros;
        own = own.shifted(zeros);
        part = part.shifted(zeros);
        const BitSpan own_bits{own.zeros, own.is_zero() ? 0 : bits};
        return net_.part("cordic_rail")
            .set("BITS", bits)
            .set("SUBTRACTS_BACKWARDS", subtracts_backwards ? 1 : 0)
            .flag("backwards", backwards)
            .flag("up", up)
            .in("own", own, bits, Influence::below)
            .in("other", part, bits, Influence::below)
            .costs(
                [bits, own_bits, steered = part.bits](Circuit& circuit, BitSpan live) {
                    circuit.adder({0, bits}, own_bits, live);
                    circuit.logic(Logic::steered_bit, steered);
                },
                1)
            .out("out", subtracts_backwards ? "y" : "x", {bits, zeros});
    }

    Netlist& net_;
    const CordicDesign& cordic_;
    Value quarters_;
    Value rest_;
    std::int64_t least_;
    std::int64_t most_;
};

}  // namespace

/// Up to N + 1 of its registers are spread evenly after the fold and the stages, and the rest go to the output steps.
Flow CordicStage::hardware(Netlist& net, const Flow& tokens) const {
    std::vector<Phase> oscillators;
    for (const CordicStage* stream : streams_of(*this)) oscillators.push_back(stream->design.phase);
    const std::vector<RowAddress> angles = phases(net, tokens, oscillators, design.table_bits);
    const Cuts cuts{net.latency(), design.stages() + 1};

    Flow flow = tokens;
    flow.rails.resize(2, ValueList(flow.frames()));
    for (int frame = 0; frame < flow.frames(); ++frame) {
        net.section("fold");
        RotationStages rotation(net, design, angles[frame].now, flow.rails[0][frame], flow.rails[1][frame]);
        flow.time = 0;
        int place = 0;
        const auto end_part = [&] {
            if (cuts.after(place++)) rotation.delay_to(++flow.time);
        };
        const auto fold = [&] {
            net.section("fold");
            rotation.turn_coarsely();
            end_part();
        };
        if (design.fold_at == FoldAt::input) fold();
        for (int stage = 0; stage < design.stages(); ++stage) {
            net.section("stage" + std::to_string(stage));
            rotation.turn_by_stage(stage);
            end_part();
        }
        if (design.fold_at == FoldAt::output) fold();
        flow.rails[0][frame] = rotation.x;
        flow.rails[1][frame] = rotation.y;
    }
    add_output_steps(net, flow, design.output_steps);
    return flow;
}

}  // namespace qddc
