#include "stage/hardware/netlist.h"

#include <qddc/error.h>

#include <set>
#include <stdexcept>
#include <string_view>

#include "stage/hardware/arithmetic.h"

namespace qddc {
namespace {

/// The bits of a value's wire that a port needs, for these bits of its part's output.
BitSpan needed_bits(const PartInput& port, const Value& value, BitSpan output) {
    const int low = (port.reach == Influence::same ? output.low : 0) - value.zeros;
    const int high = (port.reach == Influence::all ? port.bits : std::min(output.high, port.bits)) - value.zeros;
    if (high <= std::max(low, 0) || (low >= value.bits && !value.is_signed)) return {};
    return {value.low + std::clamp(low, 0, value.bits - 1), value.low + std::min(high, value.bits)};
}

bool is_adder(const Part& part) {
    return part.text == std::string_view("add") || part.text == std::string_view("subtract");
}

/// Whether it chooses between one value and constants.
bool is_mask(const Part& part) {
    if (part.text != std::string_view("select")) return false;
    std::set<Value> varying;
    const ValueList& options = part.inputs.back().values;
    std::copy_if(options.begin(), options.end(), std::inserter(varying, varying.end()),
                 [](const Value& option) { return !option.is_constant(); });
    return varying.size() == 1;
}

/// The part that drives a value and nothing else, if there is one.
const Part* sole_source(const Netlist& net, const Value& value) {
    if (value.is_constant()) return nullptr;
    const NetlistWire& wire = net.wires[value.wire];
    return wire.readers == 1 && wire.driver >= 0 ? &net.parts[wire.driver] : nullptr;
}

/// Synthesis merges adders in series into one. Gives its operands so far, and those that its earlier parts paid for.
std::pair<int, int> merged_operands(const Netlist& net, const Part& adder, int depth) {
    std::pair<int, int> counts;
    for (const PartInput& input : adder.inputs) {
        const Value& value = input.values[0];
        const Part* source = sole_source(net, value);
        const bool merges = source != nullptr && is_adder(*source) && value.low == 0 && value.zeros == 0 && depth > 0;
        const int operands =
            merges ? merged_operands(net, *source, depth - 1).first : !value.is_constant() && value.bits > 1;
        counts.first += operands;
        counts.second += std::clamp(operands - 3, 0, 2);
    }
    return counts;
}

/// What a part's neighbours add to its LUTs, or save.
void add_merging(const Netlist& net, const Part& part, BitSpan live, Circuit& circuit) {
    if (is_adder(part)) {
        // A fourth and a fifth operand each need a row of LUTs for their carries.
        const auto [operands, paid] = merged_operands(net, part, 3);
        circuit.logic(Logic::carry_bit, 1.2 * live.high * std::max(std::clamp(operands - 3, 0, 2) - paid, 0));
    } else if (part.text == std::string_view("select") && part.inputs.back().values.size() == 2 && !is_mask(part)) {
        // The LUTs of a negation have room for the choice that follows it.
        const ValueList& options = part.inputs.back().values;
        const bool follows_negation = std::any_of(options.begin(), options.end(), [&](const Value& option) {
            const Part* source = sole_source(net, option);
            return source != nullptr && is_adder(*source) && source->inputs[0].values[0].is_zero();
        });
        if (follows_negation) circuit.logic(Logic::two_way_bit, -live.size());
    }
}

}  // namespace

Instance::Instance(Netlist& net, Part::Role role, const char* text) : net_(net) {
    part_.role = role;
    part_.text = text;
}

Instance& Instance::set(const char* parameter, std::int64_t value) {
    return net_.has_text ? set_text(parameter, std::to_string(value)) : *this;
}

Instance& Instance::set_text(const char* parameter, const std::string& verilog) {
    if (net_.has_text) part_.parameters.emplace_back(parameter, verilog);
    return *this;
}

Instance& Instance::clocked(bool with_reset) {
    part_.is_clocked = true;
    part_.is_reset = with_reset;
    return *this;
}

Instance& Instance::in(const char* port, ValueList values, int bits, Influence reach) {
    for (Value& value : values) {
        value = plain(net_, value);
        time_ = std::max(time_, value.time);
    }
    part_.inputs.push_back({port, std::move(values), bits, reach});
    return *this;
}

Instance& Instance::in(const char* port, const Value& value, int bits, Influence reach) {
    return in(port, ValueList{value}, bits, reach);
}

Instance& Instance::costs(Tally tally, int adders_in_series) {
    part_.tally = std::move(tally);
    adders_ = adders_in_series;
    return *this;
}

Instance& Instance::per_stream() {
    part_.per_stream = true;
    return *this;
}

void Instance::join() {
    if (number_ >= 0) return;
    int adders_before = 0;
    for (PartInput& port : part_.inputs) {
        for (Value& value : port.values) {
            if (value.is_constant()) continue;
            value = net_.at(value, time_);
            NetlistWire& wire = net_.wires[value.wire];
            ++wire.readers;
            part_.per_stream |= wire.per_stream;
            adders_before = std::max(adders_before, wire.adders);
        }
    }
    adders_ += adders_before;
    part_.block = net_.blocks.size() - 1;
    part_.section = net_.sections.size() - 1;
    number_ = static_cast<int>(net_.parts.size());
    net_.parts.push_back(std::move(part_));
}

Value Instance::out(const char* port, const char* name, WireShape shape) {
    const Value value = kept(port, name, shape);
    net_.wires[value.wire].adders = adders_;
    return value;
}

Value Instance::kept(const char* port, const char* name, WireShape shape) {
    join();
    const Value value = net_.ahead(name, shape, time_, net_.parts[number_].per_stream);
    drives(port, value);
    return value;
}

void Instance::drives(const char* port, const Value& ahead) {
    time_ = std::max(time_, ahead.time);
    part_.per_stream |= net_.wires[ahead.wire].per_stream;
    join();
    Part& part = net_.parts[number_];
    if ((ahead.time != Value::always && ahead.time != time_) || part.per_stream != net_.wires[ahead.wire].per_stream)
        throw std::logic_error("a loop in the hardware does not close");
    net_.wires[ahead.wire].driver = number_;
    if (part.outputs.empty() && adders_ > 0) {
        part.tally = [tally = std::move(part.tally), adders = adders_](Circuit& circuit, BitSpan live) {
            if (tally) tally(circuit, live);
            circuit.path(adders);
        };
    }
    part.outputs.emplace_back(port, ahead.wire);
}

void Netlist::section(const std::string& name, int rail, int rails) {
    if (has_text || sections.empty()) sections.push_back(name + (rails == 1 ? "" : rail == 0 ? "_i" : "_q"));
}

void Netlist::name(int wire, const std::string& name) {
    if (!has_text) return;
    const int count = ++names_[name];
    wires[wire].name = count == 1 ? name : name + '_' + std::to_string(count);
}

Value Netlist::ahead(const char* name, WireShape shape, int time, bool per_stream) {
    const auto wire = static_cast<int>(wires.size());
    wires.push_back({"", shape.bits, -1, per_stream});
    if (has_text && *name != '\0') this->name(wire, sections.back() + '_' + name);
    return {wire, 0, shape.bits, shape.zeros, shape.is_signed, false, time};
}

Value Netlist::at(const Value& value, int time) {
    if (value.time == Value::always || value.time == time) return value;
    if (value.time > time) throw std::logic_error("a block's hardware is slower than its latency");
    const auto [origin, age] = origins_.try_emplace(value.wire, value.wire, 0).first->second;
    std::map<int, int>& delays = delays_[origin];
    delays.emplace(0, origin);
    const int advances = age + time - value.time;
    const auto [done, source] = *std::prev(delays.upper_bound(advances));
    if (done < advances) {
        const int bits = wires[source].bits;
        const bool is_flag = wires[source].is_flag;
        const int length = advances - done;
        Instance delay = part(is_flag ? "history" : "delay");
        delay.set("WIDTH", bits).set("LENGTH", length).clocked(is_flag).flag("enable", schedule().advance);
        delay.in("in", Value{source, 0, bits}, bits, Influence::same);
        delay.costs(
            [length](Circuit& circuit, BitSpan live) { circuit.flip_flops(std::int64_t{length} * live.size()); });
        if (is_flag) delay.set("IN_MEMORY", 0);
        delay.part().shift_length = is_flag ? 0 : length;
        const int wire = delays[advances] = delay.kept("out", "", unsigned_shape(bits)).wire;
        origins_[wire] = {origin, advances};
        wires[wire].is_flag = is_flag;
        if (has_text) name(wire, wires[origin].name + "_d" + std::to_string(advances));
    }
    Value delayed = value;
    delayed.wire = delays[advances];
    delayed.time = time;
    return delayed;
}

void Netlist::cut(Flow& flow) {
    ++flow.time;
    flow.change_each([&](const Value& value) { return at(value, flow.time); });
}

Value Netlist::once(const char* what, ValueList operands, const std::function<Value()>& make) {
    std::pair<std::string, ValueList> key{what, std::move(operands)};
    if (const auto found = made_.find(key); found != made_.end()) return found->second;
    return made_[std::move(key)] = make();
}

void Netlist::refuse(const std::string& key, const std::string& cause_and_mend) {
    if (has_text) throw Error(blocks.back().name + '.' + key + ": " + cause_and_mend);
    blocks.back().is_refused = true;
}

void Netlist::start_block(const std::string& name) {
    blocks.emplace_back().name = name;
    names_.clear();
    delays_.clear();
    origins_.clear();
    made_.clear();
}

BitSpan Netlist::live_bits(const Part& part) const {
    BitSpan live;
    for (const auto& output : part.outputs) live = hull(live, wires[output.second].live);
    return live;
}

void Netlist::find_live_bits() {
    std::vector<int> pending;
    const auto need = [&](int number, BitSpan bits) {
        NetlistWire& wire = wires[number];
        const BitSpan live = hull(wire.live, bits);
        if (live.size() > wire.live.size() && wire.driver >= 0) pending.push_back(wire.driver);
        wire.live = live;
    };
    const auto need_all = [&](const Value& value) {
        if (!value.is_constant()) need(value.wire, {value.low, value.low + value.bits});
    };
    for (const BlockWires& block : blocks) {
        for (const Value& value : {block.result_valid, block.schedule.busy}) need_all(value);
    }
    need_all(blocks.back().result_count);
    for (const ValueList& rail : blocks.back().token.flow.rails) std::for_each(rail.begin(), rail.end(), need_all);

    while (!pending.empty()) {
        const Part& part = parts[pending.back()];
        pending.pop_back();
        const BitSpan output = live_bits(part);
        for (const PartInput& port : part.inputs) {
            for (const Value& value : port.values) {
                if (!value.is_constant()) need(value.wire, needed_bits(port, value, output));
            }
        }
    }
}

std::vector<Cost> Netlist::costs() const {
    std::vector<Circuit> circuits(blocks.size());
    std::vector<int> shifted(wires.size());  // The length of the untapped shift register that ends in a wire.
    for (const Part& part : parts) {
        const BitSpan live = live_bits(part);
        if (live.size() == 0 || !part.tally) continue;
        Circuit& circuit = circuits[part.block];
        circuit.copies = part.per_stream ? blocks[part.block].schedule.datapaths : 1;
        part.tally(circuit, live);
        add_merging(*this, part, live, circuit);
        if (part.shift_length == 0) continue;
        const Value& in = part.inputs.back().values[0];
        const Part* source = sole_source(*this, in);
        const int before = source == nullptr ? 0 : is_mask(*source) ? -1 : shifted[in.wire];
        circuit.lengthen_shift_register(live.size(), before,
                                        shifted[part.outputs[0].second] = before + part.shift_length);
    }

    std::vector<Cost> costs;
    for (std::size_t k = 0; k < blocks.size(); ++k) {
        const BlockWires& block = blocks[k];
        std::int64_t token_bits = block.result_count.is_constant() ? 0 : wires[block.result_count.wire].live.size();
        for (const int wire : block.token.wires)
            token_bits += std::int64_t{block.token.streams} * wires[wire].live.size();
        circuits[k].copies = 1;
        circuits[k].fifo(token_bits, block.fifo_depth);
        costs.push_back(circuits[k].cost());
    }
    return costs;
}

}  // namespace qddc
