#include "stage/hardware/routing.h"

#include <set>

#include "stage/hardware/arithmetic.h"
#include "stage/rate.h"

namespace qddc {
namespace {

Value compared(Netlist& net, const char* expression, const Value& number, std::int64_t constant) {
    const Value other = Value::of(constant);
    return net.once(expression, {number, other}, [&] {
        const int bits = std::max(number.top(), other.top());
        return Instance(net, Part::Role::gate, expression)
            .in("", number, bits, Influence::all)
            .in("", other, bits, Influence::all)
            .costs([bits](Circuit& circuit, BitSpan) { circuit.logic(Logic::gate, ceil_ratio(bits - 1, 3)); })
            .out("", "match", flag_shape);
    });
}

/// Each bit of a table of constants is a function of the index, unless it is an earlier one again.
Tally table_tally(const ValueList& options, int bits) {
    std::vector<bool> is_new(bits);
    std::set<std::vector<bool>> seen;
    for (int bit = 0; bit < bits; ++bit) {
        std::vector<bool> column;
        for (const Value& option : options) column.push_back(!option.is_constant() || !option.bit(bit).is_zero());
        const bool varies = std::count(column.begin(), column.end(), !column[0]) > 0;
        is_new[bit] = !options[0].is_constant() ? bit < 8 : varies && seen.insert(std::move(column)).second;
    }
    const auto words = static_cast<std::int64_t>(options.size());
    return [is_new, words](Circuit& circuit, BitSpan live) {
        const auto columns = std::count(is_new.begin() + live.low, is_new.begin() + live.high, true);
        if (words > 2)
            circuit.logic(Logic::table_bit, static_cast<double>(columns * ceil_ratio<std::int64_t>(words, 16)));
        circuit.multiplexers(columns, ceil_ratio<std::int64_t>(words, 16));
    };
}

Tally multiplexer_tally(const ValueList& options) {
    const std::set<Value> distinct(options.begin(), options.end());
    const auto ways = std::count_if(distinct.begin(), distinct.end(), [](const Value& v) { return !v.is_constant(); });
    const bool has_constant = static_cast<std::size_t>(ways) < distinct.size();
    return [ways, has_constant](Circuit& circuit, BitSpan live) {
        if (ways == 1) circuit.logic(Logic::masked_bit, live.size());
        circuit.multiplexers(live.size(), ways + (has_constant && ways > 3 ? 1 : 0));
    };
}

}  // namespace

Value gate(Netlist& net, const char* expression, const ValueList& flags, const char* name) {
    return net.once(expression, flags, [&] {
        Instance part(net, Part::Role::gate, expression);
        for (const Value& flag : flags) part.flag("", flag);
        const Value out =
            part.costs([](Circuit& circuit, BitSpan) { circuit.logic(Logic::gate, 1); }).out("", name, flag_shape);
        net.wires[out.wire].is_flag = std::any_of(
            flags.begin(), flags.end(), [&](auto& v) { return !v.is_constant() && net.wires[v.wire].is_flag; });
        return out;
    });
}

Value both(Netlist& net, const Value& a, const Value& b, const char* name) {
    if (a.is_constant()) return a.is_zero() ? a : b;
    if (b.is_constant()) return b.is_zero() ? b : a;
    return gate(net, "{} && {}", {a, b}, name);
}

Value equals(Netlist& net, const Value& number, std::int64_t constant) {
    return number.is_constant() ? Value::of(number.constant == constant) : compared(net, "{} == {}", number, constant);
}

Value differs(Netlist& net, const Value& number, std::int64_t constant) {
    return number.is_constant() ? Value::of(number.constant != constant) : compared(net, "{} != {}", number, constant);
}

Value is_below(Netlist& net, const Value& number, std::int64_t constant) {
    return number.is_constant() ? Value::of(number.constant < constant) : compared(net, "{} < {}", number, constant);
}

Value joined(Netlist& net, const Value& low, int low_bits, const Value& high) {
    if (high.is_zero() || low_bits == 0) return high.is_zero() ? low : high;
    return Instance(net, Part::Role::gate, "{{{1}, {0}}}")
        .in("", low, low_bits, Influence::all)
        .in("", high, high.top(), Influence::all)
        .out("", "address", unsigned_shape(low_bits + high.top()));
}

Value selected(Netlist& net, const Value& index, const ValueList& options) {
    if (std::count(options.begin(), options.end(), options[0]) == static_cast<std::ptrdiff_t>(options.size()))
        return options[0];
    if (index.is_constant()) return options.at(index.constant);
    ValueList words = options;
    for (Value& word : words) word = plain(net, word);
    const WireShape shape = WireShape::of(words);
    for (Value& word : words) word = word.shifted(shape.zeros);
    const auto is_fixed = [&](const Value& v) { return v.is_constant() || net.wires[v.wire].is_fixed; };
    const bool is_table = std::all_of(words.begin(), words.end(), is_fixed);
    const auto make = [&] {
        Instance part = net.part("select");
        if (!is_fixed(index)) part.costs(is_table ? table_tally(words, shape.bits) : multiplexer_tally(words));
        const Value out = part.set("WIDTH", shape.bits)
                              .set("WAYS", static_cast<std::int64_t>(words.size()))
                              .in("index", index, ceil_log2(words.size()), Influence::all)
                              .in("in", words, shape.bits, Influence::same)
                              .out("out", is_table ? "constant" : "choice", shape);
        net.wires[out.wire].is_fixed = is_table && is_fixed(index);
        return out;
    };
    ValueList operands = options;
    operands.push_back(index);
    return net.once("select", std::move(operands), make);
}

Value chosen(Netlist& net, const Value& index, const ValueChoices& choices) {
    ValueList sources;
    std::map<Value, std::int64_t> numbers;
    for (const auto& choice : choices) {
        if (choice && numbers.emplace(*choice, sources.size()).second) sources.push_back(*choice);
    }
    if (sources.size() <= 1) return sources.empty() ? Value{} : sources[0];
    const bool is_direct = ceil_log2(sources.size()) == ceil_log2(choices.size()) ||
                           std::all_of(sources.begin(), sources.end(), [](auto& v) { return v.is_constant(); });
    ValueList options;
    for (const auto& choice : choices) {
        const Value source = choice.value_or(sources[0]);
        options.push_back(is_direct ? source : Value::of(numbers[source]));
    }
    const Value first = selected(net, index, options);
    return is_direct ? first : selected(net, first, sources);
}

Value by_count(Netlist& net, const Flow& flow, const ValueList& options) {
    if (!flow.varies()) return options.back();
    // No token has 0 frames, so that place is free for the last option, which it serves if they are a power of two.
    ValueList turned = options;
    turned.insert(turned.begin(), options.back());
    turned.resize(std::min(turned.size(), std::size_t{1} << ceil_log2(options.size())));
    return selected(net, flow.count, turned);
}

Value of_turn(Netlist& net, const std::vector<std::int64_t>& constants, int turn) {
    const Schedule schedule = net.schedule();
    ValueList options;
    for (int path = 0; path < schedule.datapaths; ++path)
        options.push_back(
            Value::of(constants[std::min<std::size_t>(path * schedule.turns + turn, constants.size() - 1)]));
    return selected(net, schedule.path, options);
}

Value of_stream(Netlist& net, const std::vector<std::int64_t>& constants) {
    ValueList options;
    for (int turn = 0; turn < net.schedule().turns; ++turn) options.push_back(of_turn(net, constants, turn));
    return selected(net, net.schedule().turn, options);
}

std::shared_ptr<const Rom> rom_of(std::vector<std::vector<std::int64_t>> columns) {
    auto rom = std::make_shared<Rom>(Rom{std::move(columns), {}});
    for (const auto& column : rom->columns) {
        const auto [least, most] = std::minmax_element(column.begin(), column.end());
        rom->shapes.push_back(WireShape::of({Value::of(*least), Value::of(*most), Value::of(*least < 0 ? 0 : 1)}));
    }
    return rom;
}

ValueList looked_up(Netlist& net, const std::shared_ptr<const Rom>& rom, const RowAddress& address,
                    bool is_registered) {
    const auto words = static_cast<std::int64_t>(rom->columns[0].size());
    ValueList row;
    if (words <= most_words_in_logic) {
        for (const auto& column : rom->columns) {
            ValueList options(column.size());
            std::transform(column.begin(), column.end(), options.begin(), Value::of);
            const Value value = selected(net, address.now, options);
            row.push_back(net.at(value, value.time + (is_registered ? 1 : 0)));
        }
        return row;
    }
    int bits = 0;
    for (const WireShape& shape : rom->shapes) bits += shape.bits;
    Instance memory(net, Part::Role::rom, "");
    memory.clocked(false).flag("enable", is_registered ? net.schedule().advance : Value::of(1));
    memory.in("address", is_registered ? address.now : address.next, ceil_log2(words), Influence::all).part().rom = rom;
    memory.costs([words](Circuit& circuit, BitSpan live) { circuit.rom(live.size(), words); });
    Value word = memory.kept("out", "row", unsigned_shape(bits)).later(is_registered ? 1 : 0);
    for (const WireShape& shape : rom->shapes) {
        row.push_back(word.cut(shape.bits, shape.is_signed));
        word = word.shifted(shape.bits);
    }
    return row;
}

}  // namespace qddc
