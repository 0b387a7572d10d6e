#include "stage/hardware/storage.h"

#include <fmt/core.h>

#include "stage/hardware/arithmetic.h"
#include "stage/hardware/routing.h"
#include "stage/rate.h"

namespace qddc {
namespace {

/// Where tokens differ in length, each frame of a delay is a register and a multiplexer.
constexpr int most_uneven_delay = 1024;

}  // namespace

Value enabled(Netlist& net, const Value& valid, int time) {
    return both(net, net.schedule().advance, net.at(valid, time), "enable");
}

Value enabled_once(Netlist& net, const Value& valid, int time) {
    return enabled(net, both(net, valid, net.schedule().is_last_turn, "last"), time);
}

Value latched(Netlist& net, const Value& value, const Value& enable) {
    if (value.is_constant()) return value;
    if (value.negated) return -latched(net, -value, enable);
    if (enable == net.schedule().advance && value.time != Value::always) return net.at(value, value.time + 1).later(-1);
    return net.once("latch", {value, enable}, [&] {
        return net.part("delay")
            .set("WIDTH", value.bits)
            .clocked(false)
            .flag("enable", enable)
            .in("in", value.shifted(value.zeros), value.bits, Influence::same)
            .costs([](Circuit& circuit, BitSpan live) { circuit.flip_flops(live.size()); })
            .kept("out", "held", {value.bits, value.zeros, value.is_signed});
    });
}

Value held(Netlist& net, const Value& value, const Value& is_later) {
    if (value.is_constant() || is_later.is_zero()) return value;
    if (value.negated) return -held(net, -value, is_later);
    const Value later = net.at(is_later, std::max(value.time, is_later.time));
    const Value loads = gate(net, "{} && !{}", {net.schedule().advance, later}, "loads");
    return selected(net, later, {value, latched(net, value, loads)});
}

void keep_words(Netlist& net, const Value& state, const Value& value, const Value& enable, std::int64_t words) {
    net.part("history")
        .set("WIDTH", state.bits)
        .set("LENGTH", words)
        .set("IN_MEMORY", words > most_words_in_logic ? 1 : 0)
        .clocked(true)
        .flag("enable", enable)
        .in("in", value.shifted(state.zeros), state.bits, Influence::same)
        .costs([words](Circuit& circuit, BitSpan live) { circuit.history(live.size(), words); })
        .drives("out", state);
}

Value earlier(Netlist& net, const Flow& flow, const Value& value, std::int64_t tokens) {
    if (value.is_zero() || tokens == 0) return value;
    if (value.negated) return -earlier(net, flow, -value, tokens);
    const Value state = net.ahead("past", WireShape::of({value}), flow.time);
    keep_words(net, state, value, enabled(net, flow.valid, flow.time), tokens * net.schedule().turns);
    return state;
}

void keep_latest(Netlist& net, const Flow& flow, const ValueList& window) {
    for (auto state = window.begin(); state + flow.frames() != window.end(); ++state) {
        const Value next = by_count(net, flow, ValueList(state + 1, state + 1 + flow.frames()));
        keep_words(net, *state, next, enabled(net, flow.valid, flow.time), net.schedule().turns);
    }
}

ValueList with_recent(Netlist& net, const Flow& flow, const ValueList& rail, int count) {
    ValueList window(count);
    window.insert(window.end(), rail.begin(), rail.end());
    if (!flow.varies()) {
        for (int k = count - 1; k >= 0; --k) window[k] = earlier(net, flow, window[k + flow.frames()], 1);
        return window;
    }
    for (Value& value : window) value = plain(net, value);
    const WireShape shape = WireShape::of(window);
    if (shape.bits == 0) return window;
    for (int k = 0; k < count; ++k) window[k] = net.ahead("past", shape, flow.time);
    keep_latest(net, flow, window);
    return window;
}

void delay_frames(Netlist& net, Flow& flow, std::int64_t frames) {
    if (frames <= 0) return;
    const bool is_too_long = flow.varies() && frames > most_uneven_delay;
    if (is_too_long) {
        net.refuse("offset",
                   fmt::format("the block's tokens differ in length, so its Verilog can delay them by at most "
                               "{} samples; use a later offset, or lanes that the blocks before divide evenly",
                               most_uneven_delay));
    }
    const std::int64_t lanes = flow.frames();
    for (int channel = 0; channel < flow.channels(); ++channel) {
        net.section("offset", channel, flow.channels());
        ValueList& rail = flow.rails[channel];
        if (flow.varies() && !is_too_long) {
            rail = with_recent(net, flow, rail, static_cast<int>(frames));
            rail.resize(lanes);
            continue;
        }
        const ValueList given = rail;
        for (std::int64_t lane = 0; lane < lanes; ++lane) {
            const std::int64_t tokens = ceil_ratio(std::max<std::int64_t>(frames - lane, 0), lanes);
            rail[lane] = earlier(net, flow, given[lane - frames + tokens * lanes], tokens);
        }
    }
}

}  // namespace qddc
