#include <fmt/core.h>

#include "blocks/cic/cic.h"
#include "stage/hardware/arithmetic.h"
#include "stage/hardware/control.h"
#include "stage/hardware/steps.h"
#include "stage/hardware/storage.h"

namespace qddc {
namespace {

/// An interpolator that withholds outputs has no cycles for them, so it works on all of a token's positions at once.
constexpr int most_positions_at_once = 256;

/// Sklansky's network: at each level, a lane whose number has that bit set adds the sum of the group before it.
ValueList running_sums(Netlist& net, ValueList lanes, int bits) {
    for (std::size_t group = 1; group < lanes.size(); group *= 2) {
        for (std::size_t lane = group; lane < lanes.size(); ++lane) {
            if ((lane & group) == 0) continue;
            const Value own = lanes[lane];
            const Value before = lanes[lane / group * group - 1];
            lanes[lane] = net.once("running sum", {own, before}, [&] { return added(net, own, before, bits); });
        }
    }
    return lanes;
}

/// With `is_cut`, the accumulator itself serves as the last lane's register.
void integrate_rail(Netlist& net, const Flow& flow, ValueList& rail, int most_bits, bool is_cut) {
    rail = running_sums(net, rail, most_bits);
    const WireShape shape = WireShape::of(rail);
    const int bits = most_bits - shape.zeros;
    if (shape.bits == 0 || bits <= 0) return rail.assign(rail.size(), Value{});
    const Value total = by_count(net, flow, rail);
    const Value in = (total.negated ? -total : total).shifted(shape.zeros);
    const int turns = net.schedule().turns;

    Instance part = net.part("cic_integrator");
    part.set("BITS", bits).set("TURNS", turns).set("IN_MEMORY", turns > most_words_in_logic ? 1 : 0);
    part.set("SUBTRACT", total.negated ? 1 : 0).per_stream().clocked(true);
    part.flag("enable", enabled(net, flow.valid, flow.time)).in("in", in, bits, Influence::below);
    part.costs(
        [turns, adder = adder_tally({0, 0, bits, 0, true}, in, total.negated)](Circuit& circuit, BitSpan live) {
            adder(circuit, {0, live.high});
            circuit.history(live.high, turns);
        },
        1);
    const Value accumulator = part.kept("accumulator", "accumulator", {bits, shape.zeros});
    const Value sum = part.out("sum", "sum", {bits, shape.zeros});
    for (Value& lane : rail) {
        const Value partial = lane;
        lane = partial == total ? (is_cut && turns == 1 ? accumulator.later(1) : sum)
                                : net.once("lane", {accumulator, partial},
                                           [&] { return added(net, accumulator, partial, most_bits); });
    }
}

void comb_rail(Netlist& net, const Flow& flow, ValueList& rail, int delay, int most_bits) {
    for (Value& value : rail) value = wrapped(net, value, most_bits);
    const ValueList window = with_recent(net, flow, rail, delay);
    for (std::size_t lane = 0; lane < rail.size(); ++lane) {
        const WireShape shape = WireShape::of({rail[lane], window[lane]});
        if (shape.bits == 0) continue;
        const int bits = std::min(shape.bits + 1, most_bits - shape.zeros);
        const Value in = rail[lane].shifted(shape.zeros);
        const Value delayed = window[lane].shifted(shape.zeros);
        rail[lane] = net.part("cic_comb")
                         .set("BITS", bits)
                         .in("in", in, bits, Influence::below)
                         .in("delayed", delayed, bits, Influence::below)
                         .costs(adder_tally(in, delayed, true), 1)
                         .out("out", "difference", {bits, shape.zeros});
    }
}

/// Up to 2N of its registers are spread evenly between the stages, and the rest go to the output steps.
class Filter {
public:
    Filter(Netlist& net, const CicDesign& cic, Flow tokens) : flow(std::move(tokens)), net_(net), cic_(cic) {}

    void integrate() {
        add_stages("integrator",
                   [&](ValueList& rail, int bits, bool is_cut) { integrate_rail(net_, flow, rail, bits, is_cut); });
    }

    void comb() {
        add_stages("comb", [&](ValueList& rail, int bits, bool) {
            comb_rail(net_, flow, rail, cic_.differential_delay, bits);
        });
    }

    /// Picks the lanes that hold an output's position.
    void decimate() {
        const Rate rate = rate_of(cic_);
        const OutputPlaces places(rate, flow);
        const Triggered results = triggered(net_, rate, flow, flow.valid);
        const int frames = flow.frames();
        for (ValueList& rail : flow.rails) {
            ValueList picked;
            for (std::int64_t skipped = 0; picked.size() < static_cast<std::size_t>(places.most_results);
                 skipped += cic_.decimation) {
                ValueList lanes;
                for (std::int64_t state = 0; state < places.states && places.position(state) + skipped < frames;
                     ++state)
                    lanes.push_back(rail[places.position(state) + skipped]);
                picked.push_back(lanes.empty() ? Value{} : selected(net_, results.state.now, lanes));
            }
            rail = picked;
        }
        flow.valid = results.valid;
        flow.count = results.count;
    }

    /// Puts each frame at position `first` among L, and zeros in the others. They leave `lanes` at a time.
    void stuff(int first, int lanes) {
        const int ratio = cic_.interpolation;
        const int positions = flow.frames() * ratio;
        ValueList counts;
        for (int count = 1; count <= flow.frames(); ++count) counts.push_back(Value::of(std::int64_t{count} * ratio));
        flow.count = by_count(net_, flow, counts);
        if (positions > lanes)
            std::tie(flow.valid, flow.count) = counted_out(net_, flow.valid, flow.count, positions, lanes);
        net_.section("stuffed");
        const Value is_later = positions > lanes ? net_.at(net_.schedule().busy, flow.time) : Value{};
        const Value token = positions > lanes ? token_number(is_later, ceil_ratio(positions, lanes)) : Value{};
        for (ValueList& rail : flow.rails) {
            ValueList stuffed(std::min(positions, lanes));
            for (std::size_t frame = 0; frame < rail.size(); ++frame) {
                const int position = static_cast<int>(frame) * ratio + first;
                Value& lane = stuffed[position % lanes];
                if (position < lanes) {
                    lane = selected(net_, is_later, {rail[frame], {}});
                } else {
                    const Value loads = gate(net_, "{} && !{}", {net_.schedule().advance, is_later}, "loads");
                    lane = selected(net_, equals(net_, token, position / lanes),
                                    {lane, latched(net_, rail[frame], loads)});
                }
            }
            rail = stuffed;
        }
    }

    Flow flow;

private:
    template <class Work>
    void add_stages(const char* name, Work work) {
        for (int k = 0; k < cic_.stages; ++k, ++stage_) {
            const int bits = cic_.stage_bits(stage_);
            const int dropped = cic_.pruning[stage_] - (stage_ == 0 ? 0 : cic_.pruning[stage_ - 1]);
            const bool is_cut = Cuts{net_.latency(), 2 * cic_.stages}.after(stage_);
            for (int channel = 0; channel < flow.channels(); ++channel) {
                net_.section(name + std::to_string(k), channel, flow.channels());
                for (Value& value : flow.rails[channel]) {
                    const Value given = value;
                    if (dropped > 0)
                        value = net_.once("pruned", {given},
                                          [&] { return rounded(net_, given, dropped, cic_.pruning_rounding, bits); });
                }
                work(flow.rails[channel], bits, is_cut);
            }
            if (is_cut) net_.cut(flow);
        }
    }

    Value token_number(const Value& is_later, int tokens) {
        return net_.part("cic_token_number")
            .set("BITS", ceil_log2(tokens))
            .clocked(false)
            .flag("advance", net_.schedule().advance)
            .flag("is_later", is_later)
            .costs([tokens](Circuit& circuit, BitSpan) { circuit.counter(tokens); })
            .kept("out", "token", unsigned_shape(ceil_log2(tokens)));
    }

    Netlist& net_;
    const CicDesign& cic_;
    int stage_ = 0;
};

}  // namespace

Flow CicStage::hardware(Netlist& net, const Flow& tokens) const {
    const std::int64_t late = std::max<std::int64_t>(-design.offset, 0);
    const int ratio = std::max(design.interpolation, 1);
    Filter filter(net, design, tokens);
    Flow& flow = filter.flow;
    delay_frames(net, flow, late / ratio);
    if (design.interpolation == 0) {
        filter.integrate();
        filter.decimate();
        filter.comb();
        withhold(net, flow, rate);
    } else {
        const int positions = tokens.frames() * ratio;
        const bool is_too_long = design.offset > 0 && positions > most_positions_at_once;
        if (is_too_long) {
            net.refuse("offset", fmt::format("the Verilog of an interpolator can withhold outputs only if a token "
                                             "triggers at most {}; use an offset of 0 or less",
                                             most_positions_at_once));
        }
        const bool is_at_once = design.offset > 0 && !is_too_long;
        filter.comb();
        filter.stuff(static_cast<int>(late % ratio), is_at_once ? positions : lanes);
        filter.integrate();
        if (is_at_once) withhold(net, flow, rate);
        split(net, flow, lanes);
    }
    add_output_steps(net, flow, design.output_steps);
    return flow;
}

}  // namespace qddc
