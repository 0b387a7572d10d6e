#include "design/hardware.h"

#include "stage/hardware/arithmetic.h"
#include "stage/hardware/control.h"
#include "stage/hardware/storage.h"
#include "stage/stage.h"

namespace qddc {
namespace {

/// A wire of the block's module. Its bits are as live as those of the `sources` that it repeats.
Value given(Netlist& net, const std::string& name, WireShape shape, int time, bool per_stream, ValueList sources = {}) {
    Instance part(net, Part::Role::given, "");
    for (Value& source : sources) source.time = Value::always;
    if (per_stream) part.per_stream();
    Value value = part.in("", std::move(sources), shape.bits, Influence::same).kept("", "", shape);
    net.name(value.wire, name);
    value.time = time;
    return value;
}

/// A turn needs cycles of both the interval and the latency, and a result of several tokens leaves none for turns.
Schedule schedule_of(const Stage& stage, const Flow& tokens, bool is_adc) {
    const int latency = is_adc ? 0 : stage.timing.latency_cycles;
    const bool splits = OutputPlaces(stage.rate, tokens).most_results > stage.lanes;
    Schedule schedule;
    schedule.streams = stage.output.streams;
    schedule.pace = stage.cycles_per_turn(tokens);
    const int most_turns = splits ? 1 : std::min(stage.timing.initiation_interval, latency + 1) / schedule.pace;
    schedule.datapaths = ceil_ratio(schedule.streams, most_turns);
    schedule.turns = ceil_ratio(schedule.streams, schedule.datapaths);
    schedule.latency = latency - (schedule.turns - 1) * schedule.pace;
    return schedule;
}

/// Counts the turns and their cycles from the advance that reads a token. Gives the flag of each turn's first cycle.
Value start_turns(Netlist& net, const Value& offered) {
    Schedule& schedule = net.schedule();
    schedule.working = schedule.ending = offered;
    if (schedule.turns * schedule.pace == 1) return offered;
    net.section("turn");
    schedule.working = net.ahead("working", flag_shape, 0, false);
    net.wires[schedule.working.wire].is_flag = true;
    const RowAddress cycle = counter(net, schedule.pace, enabled(net, schedule.working, 0));
    schedule.cycle = cycle.now;
    schedule.next_cycle = cycle.next;
    schedule.ending = both(net, schedule.working, equals(net, cycle.now, schedule.pace - 1), "ending");
    schedule.turn = counter(net, schedule.turns, enabled(net, schedule.ending, 0)).now;
    schedule.is_last_turn = equals(net, schedule.turn, schedule.turns - 1);
    Instance(net, Part::Role::gate, "{} || {} || {}")
        .flag("", offered)
        .flag("", differs(net, cycle.now, 0))
        .flag("", differs(net, schedule.turn, 0))
        .drives("", schedule.working);
    return both(net, schedule.working, equals(net, cycle.now, 0), "starts");
}

/// Each turn's stream. All but the first wait in registers.
Flow dealt(Netlist& net, const TokenWires& token, const Value& offered) {
    BlockWires& block = net.blocks.back();
    const Schedule& schedule = block.schedule;
    Flow flow = token.flow;
    flow.valid = start_turns(net, offered);
    net.section("in");
    if (flow.varies()) {
        block.input_count = given(net, "in_count", unsigned_shape(flow.count.top()), 0, false, {flow.count});
        const bool lasts = schedule.turns * schedule.pace > 1;
        flow.count = held(net, block.input_count, lasts ? gate(net, "!{}", {offered}, "later") : Value{});
    }

    block.inputs.resize(token.streams == 1 ? 1 : schedule.turns);
    std::map<int, Value> wires;
    for (const int wire : token.wires) {
        const Value whole{wire, 0, net.wires[wire].bits};
        ValueList turns;
        for (std::size_t turn = 0; turn < block.inputs.size(); ++turn) {
            const std::string name = "in_" + net.wires[wire].name + (turn > 0 ? "_turn" + std::to_string(turn) : "");
            const Value in =
                block.inputs[turn].emplace_back(given(net, name, unsigned_shape(whole.bits), 0, true, {whole}));
            turns.push_back(turn == 0 ? in : latched(net, in, enabled(net, offered, 0)));
        }
        wires[wire] = token.streams == 1 ? held(net, turns[0], differs(net, schedule.turn, 0))
                                         : selected(net, schedule.turn, turns);
    }
    flow.change_each([&](Value value) {
        if (value.is_constant()) return value;
        value.wire = wires[value.wire].wire;
        value.time = 0;
        return value;
    });
    return flow;
}

/// Puts the results of all turns into the FIFO together. It holds no bit that is always 0, and none twice.
void gather(Netlist& net, Flow results) {
    BlockWires& block = net.blocks.back();
    const Schedule& schedule = block.schedule;
    net.section("out");
    block.result_valid = net.at(both(net, results.valid, schedule.is_last_turn, "valid"), schedule.latency);
    results.count = block.result_count = net.at(results.count, schedule.latency);
    const Value moves = schedule.pace == 1 ? schedule.advance : enabled(net, results.valid, schedule.latency);

    block.results.resize(schedule.turns);
    std::map<Value, int> stored;
    for (int frame = 0; frame < results.frames(); ++frame) {
        for (int channel = 0; channel < results.channels(); ++channel) {
            Value& value = results.rails[channel][frame];
            if (value.is_constant()) continue;
            const Value bits =
                net.at({value.wire, value.low, value.bits, 0, false, false, value.time}, schedule.latency);
            if (stored.count(bits) == 0) {
                ValueList turns(schedule.turns, bits);
                for (int turn = schedule.turns - 2; turn >= 0; --turn)
                    turns[turn] = latched(net, turns[turn + 1], moves);
                for (int turn = 0; turn < schedule.turns; ++turn) block.results[turn].push_back(turns[turn]);
                const std::string name = (channel == 0 ? "i" : "q") + std::to_string(frame);
                block.token.wires.push_back(stored[bits] =
                                                given(net, name, unsigned_shape(bits.bits), 0, true, turns).wire);
            }
            value.wire = stored[bits];
            value.low = 0;
        }
    }
    results.time = 0;
    block.token.flow = std::move(results);
    block.token.streams = schedule.streams;
}

void add_block(Netlist& net, const Stage& stage, const Stage* next) {
    const bool is_adc = net.blocks.empty();
    const TokenWires token = is_adc ? net.codes : net.blocks.back().token;
    net.start_block(stage.name);
    net.section("in");
    net.blocks.back().fifo_depth = stage.timing.fifo_depth;
    Schedule& schedule = net.schedule() = schedule_of(stage, token.flow, is_adc);
    schedule.advance = given(net, "advance", flag_shape, Value::always, false);
    if (schedule.datapaths > 1) {
        schedule.path = given(net, "path_number", unsigned_shape(ceil_log2(schedule.datapaths)), Value::always, true);
        net.wires[schedule.path.wire].is_fixed = true;
    }
    const Value offered = net.blocks.back().offered = given(net, "offered", flag_shape, 0, false);
    net.wires[offered.wire].is_flag = true;
    if (!is_adc) {
        net.parts.back().tally = [interval = stage.timing.initiation_interval](Circuit& circuit, BitSpan) {
            circuit.counter(interval);
            circuit.logic(Logic::gate, 3);
        };
    }
    if (!stage.turns.empty() && net.has_text) {
        throw Error("changes: the core has no port through which to change " + stage.name +
                    " while it runs; remove them, as with --set changes=");
    }
    net.blocks.back().is_refused = !stage.turns.empty();

    Flow results = stage.hardware(net, dealt(net, token, offered));
    const bool leaves_signs = stage.lanes > 1 && next != nullptr && next->can_subtract();
    results.change_each([&](const Value& value) {
        const int bits = signed_bits(stage.output);
        return leaves_signs && value.negated && value.top() <= bits && stage.sites().empty()
                   ? value
                   : wrapped(net, value, bits);
    });
    gather(net, std::move(results));
}

}  // namespace

Netlist netlist_of(const Design& design, bool with_text) {
    Netlist net(with_text);
    net.section("in");
    const SampleFormat& format = design.adc.output;
    net.codes = {format.streams, {}, {std::vector<ValueList>(format.channels()), {}, Value::of(design.clock.lanes)}};
    for (int frame = 0; frame < design.clock.lanes; ++frame) {
        for (int channel = 0; channel < format.channels(); ++channel) {
            const Value code = net.ahead("", unsigned_shape(design.adc.code_bits()), 0);
            net.wires[code.wire].name = (channel == 0 ? "i" : "q") + std::to_string(frame);
            net.codes.wires.push_back(code.wire);
            net.codes.flow.rails[channel].push_back(code);
        }
    }
    for (std::size_t k = 0; k < design.stages.size(); ++k)
        add_block(net, *design.stages[k], k + 1 < design.stages.size() ? design.stages[k + 1].get() : nullptr);
    net.find_live_bits();
    return net;
}

}  // namespace qddc
