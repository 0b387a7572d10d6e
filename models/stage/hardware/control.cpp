#include "stage/hardware/control.h"

#include <fmt/core.h>

#include <numeric>

#include "stage/hardware/arithmetic.h"
#include "stage/hardware/storage.h"

namespace qddc {
namespace {

/// Where results differ in length, dropping the first few takes a multiplexer over all of them for each.
constexpr int most_uneven_results = 256;

int count_bits(std::int64_t most) {
    return ceil_log2(most + 1);
}

/// The constant that `make` gives for a token's count.
template <class Make>
Value for_count(Netlist& net, const Flow& flow, Make make) {
    ValueList options;
    for (int count = flow.varies() ? 1 : flow.frames(); count <= flow.frames(); ++count) options.push_back(make(count));
    return by_count(net, flow, options);
}

/// For each stream: its cycle's number for sample n, without the base.
std::vector<std::int64_t> numbers_at(const std::vector<NumberCycle>& cycles, int n, bool from_first) {
    std::vector<std::int64_t> numbers;
    for (const NumberCycle& cycle : cycles)
        numbers.push_back(((from_first ? cycle.first : 0) + n * cycle.step) % cycle.modulus);
    return numbers;
}

/// A register for each lane. `moved` makes a lane's next number from the first lane's and a step. The first keeps all
/// `bits`, and the others drop `unread_bits`.
template <class Move>
std::vector<RowAddress> lane_registers(Netlist& net, const Flow& tokens, const std::vector<NumberCycle>& cycles,
                                       int bits, int unread_bits, Move moved) {
    const bool per_stream = cycles.size() > 1;
    const int turns = per_stream ? net.schedule().turns : 1;
    const Value enable = per_stream ? enabled(net, tokens.valid, 0) : enabled_once(net, tokens.valid, 0);
    std::vector<RowAddress> lanes;
    Value base;
    for (int lane = 0; lane < tokens.frames(); ++lane) {
        const int dropped = lane == 0 ? 0 : unread_bits;
        const WireShape shape = unsigned_shape(bits - dropped);
        const Value now = net.ahead("number", shape, 0, per_stream);
        if (lane == 0) base = now;
        const Value step =
            for_count(net, tokens, [&](int count) { return of_stream(net, numbers_at(cycles, count + lane, false)); });
        std::vector<std::int64_t> starts = numbers_at(cycles, lane, true);
        for (std::size_t k = 0; k < starts.size(); ++k) starts[k] = (starts[k] + cycles[k].base) >> dropped;
        ValueList firsts;
        for (int turn = 0; turn < turns; ++turn) firsts.push_back(of_turn(net, starts, turn));

        Instance part = net.part("phase");
        part.set("BITS", shape.bits).set("TURNS", turns).clocked(true).flag("enable", enable);
        part.in("first", firsts, shape.bits, Influence::same)
            .in("in", moved(base, step).shifted(dropped), shape.bits, Influence::same);
        part.costs([turns](Circuit& circuit, BitSpan live) { circuit.flip_flops(std::int64_t{turns} * live.size()); });
        part.drives("out", now);
        const Value next = part.out("next", "next", shape);
        lanes.push_back({now.shifted(unread_bits - dropped), next.shifted(unread_bits - dropped)});
    }
    return lanes;
}

}  // namespace

RowAddress counter(Netlist& net, std::int64_t states, const Value& enable) {
    if (states == 1) return {};
    Instance part = net.part("counter");
    part.set("STATES", states).clocked(true).flag("enable", enable);
    part.costs([states](Circuit& circuit, BitSpan) { circuit.counter(states); });
    const Value now = part.kept("out", "state", unsigned_shape(ceil_log2(states)));
    return {now, part.kept("next", "next", unsigned_shape(now.bits))};
}

OutputPlaces::OutputPlaces(const Rate& rate, const Flow& tokens)
    : stride(static_cast<std::int64_t>(std::gcd(rate.up * (tokens.varies() ? 1 : tokens.frames()), rate.down))),
      states(static_cast<std::int64_t>(rate.down) / stride),
      lowest(static_cast<std::int64_t>(rate.phase % rate.down) % stride),
      first_state(static_cast<std::int64_t>(rate.phase % rate.down) / stride),
      most_results(static_cast<int>(ceil_ratio(rate.up * tokens.frames(), rate.down))) {}

Triggered triggered(Netlist& net, const Rate& rate, const Flow& tokens, const Value& ending) {
    net.section("rate");
    const OutputPlaces places(rate, tokens);
    const auto covered = [&](int count) { return count * static_cast<std::int64_t>(rate.up) / places.stride; };
    const Value whole = for_count(net, tokens, [&](int count) { return Value::of(covered(count) / places.states); });
    const Value valid = net.at(tokens.valid, tokens.time);
    if (places.states == 1) return {{}, valid, whole};

    const Value rest = for_count(net, tokens, [&](int count) { return Value::of(covered(count) % places.states); });
    const WireShape shape = unsigned_shape(ceil_log2(places.states));
    const bool by_one = rest == Value::of(1);
    Instance part = net.part("rate");
    part.set("STATES", places.states).set("FIRST", places.first_state).set("BY_ONE", by_one ? 1 : 0).clocked(true);
    part.flag("enable", enabled_once(net, ending, tokens.time)).in("rest", rest, shape.bits, Influence::all);
    part.costs([states = places.states, bits = shape.bits, by_one](Circuit& circuit, BitSpan) {
        circuit.counter(states);
        circuit.logic(Logic::gate, -1);  // The flag of a result shares a LUT with the counter.
        if (!by_one) circuit.logic(Logic::counter_bit, bits);
    });
    const RowAddress state = {part.kept("out", "distance", shape), part.kept("next", "next", shape)};
    const Value passes = part.kept("passes", "passes", flag_shape);
    if (places.most_results == 1) {
        const Value any = whole.is_zero() ? passes : gate(net, "{} || {}", {whole, passes}, "any");
        return {state, both(net, valid, any, "valid"), Value::of(1)};
    }
    const Value count = added(net, whole, passes).cut(count_bits(places.most_results), false);
    return {state, whole.is_constant() ? valid : both(net, valid, differs(net, count, 0), "valid"), count};
}

void withhold(Netlist& net, Flow& results, const Rate& rate) {
    const auto withheld = static_cast<std::int64_t>(rate.phase / rate.down);
    if (withheld == 0) return;
    net.section("withheld");
    const int frames = results.frames();
    const auto skipped_among = [&](const Value& count, std::int64_t most, std::int64_t total) {
        Instance part = net.part("withhold");
        part.set("WITHHELD", total).set("COUNT_BITS", count_bits(most)).clocked(true);
        part.flag("enable", enabled_once(net, results.valid, results.valid.time));
        part.in("count", count, count_bits(most), Influence::all).costs([total, most](Circuit& circuit, BitSpan) {
            circuit.counter(total + 1);
            if (most > 1) circuit.logic(Logic::counter_bit, count_bits(total) + count_bits(most));
        });
        return part.kept("out", "count", unsigned_shape(count_bits(most)));
    };
    if (!results.varies() && withheld % frames == 0) {
        results.valid =
            gate(net, "{} && !{}", {results.valid, skipped_among(Value::of(1), 1, withheld / frames)}, "valid");
        return;
    }

    const bool is_too_long = results.varies() && frames > most_uneven_results;
    if (is_too_long) {
        net.refuse("offset", fmt::format("the Verilog can withhold the start of uneven results of at most {} samples; "
                                         "use an offset below the decimation, or fewer lanes",
                                         most_uneven_results));
    }
    const Value skipped = skipped_among(results.count, frames, withheld);
    const int odd = static_cast<int>(withheld % frames);
    for (ValueList& rail : results.rails) {
        for (auto value = rail.begin(); value != rail.end() && !is_too_long; ++value) {
            if (results.varies()) {
                *value = selected(net, skipped, ValueList(value, value + std::min(rail.end() - value, withheld + 1)));
            } else if (odd < rail.end() - value) {
                *value = selected(net, differs(net, skipped, 0), {*value, value[odd]});
            }
        }
    }
    results.count = wrapped(net, added(net, results.count, -skipped), count_bits(frames), false);
    results.valid = both(net, results.valid, differs(net, results.count, 0), "valid");
}

std::pair<Value, Value> counted_out(Netlist& net, const Value& valid, const Value& count, int most, int lanes) {
    net.section("tokens");
    const bool are_full = count.is_constant() && most % lanes == 0;
    const int bits = count_bits(are_full ? most / lanes : most);
    Instance part = net.part("tokens");
    part.set("LANES", are_full ? 1 : lanes).set("COUNT_BITS", bits).clocked(true);
    part.flag("advance", net.schedule().advance).flag("valid", valid);
    part.in("count", are_full ? Value::of(most / lanes) : count, bits, Influence::all);
    part.costs([bits](Circuit& circuit, BitSpan) {
        circuit.flip_flops(bits);
        circuit.logic(Logic::counter_bit, 2 * bits);
    });
    const Value frames = part.kept("out", "count", unsigned_shape(bits));
    const Value busy = net.schedule().busy = part.kept("busy", "later", flag_shape);
    return {gate(net, "{} || {}", {valid, busy}, "valid"),
            are_full || lanes == 1 ? Value::of(lanes) : frames.cut(count_bits(lanes), false)};
}

void split(Netlist& net, Flow& results, int lanes) {
    const int frames = results.frames();
    if (frames <= lanes) return;
    std::tie(results.valid, results.count) = counted_out(net, results.valid, results.count, frames, lanes);
    const Value is_later = net.at(net.schedule().busy, results.time);
    for (ValueList& rail : results.rails) {
        for (int lane = 0; lane < lanes; ++lane) {
            // Each place takes its own frame in a result's first advance, and then that of the place behind it.
            int frame = lane + (frames - 1 - lane) / lanes * lanes;
            Value behind = net.at(rail[frame], results.time);
            for (frame -= lanes; frame >= 0; frame -= lanes)
                behind = selected(net, is_later, {rail[frame], latched(net, behind, net.schedule().advance)});
            rail[lane] = behind;
        }
        rail.resize(lanes);
    }
}

std::vector<RowAddress> cycled(Netlist& net, const Flow& tokens, const std::vector<NumberCycle>& cycles) {
    std::vector<std::int64_t> ends;
    std::vector<std::int64_t> moduli;
    for (const NumberCycle& cycle : cycles) {
        ends.push_back(cycle.base + cycle.modulus);
        moduli.push_back(cycle.modulus);
    }
    const int bits = ceil_log2(*std::max_element(ends.begin(), ends.end()));
    if (bits == 0) return std::vector<RowAddress>(tokens.frames());
    return lane_registers(net, tokens, cycles, bits, 0, [&](const Value& number, const Value& step) {
        const Value sum = added(net, number, step);
        if (cycles.size() == 1 && moduli[0] == std::int64_t{1} << bits) return sum;
        const Value is_within = added(net, sum, -of_stream(net, ends)).sign();
        return selected(net, is_within, {added(net, sum, -of_stream(net, moduli)), sum});
    });
}

std::vector<RowAddress> phases(Netlist& net, const Flow& tokens, const std::vector<Phase>& oscillators, int bits) {
    net.section("phase");
    const int phase_bits = oscillators[0].bits;
    std::vector<NumberCycle> cycles;
    for (const Phase& phase : oscillators) {
        cycles.push_back({static_cast<std::int64_t>(phase.first()), static_cast<std::int64_t>(phase.step),
                          std::int64_t{1} << phase_bits});
    }
    return lane_registers(
        net, tokens, cycles, phase_bits, phase_bits - bits, [&](const Value& phase, const Value& step) {
            Instance setting = net.part("setting");
            setting.set("WIDTH", phase_bits).in("in", step, phase_bits, Influence::same);
            return added(net, phase, setting.out("out", "step", unsigned_shape(phase_bits)), phase_bits);
        });
}

}  // namespace qddc
