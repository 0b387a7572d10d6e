#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "stage/hardware/circuit.h"
#include "stage/hardware/value.h"

// A design's hardware, as instances of the modules in the .v files and the wires between them. The Verilog is printed
// from it and the cost is counted from it, so the two cannot part ways.

namespace qddc {

struct NetlistWire {
    std::string name;
    int bits = 0;
    int driver = -1;
    bool per_stream = false;  ///< Each datapath has its own. The others belong to the control, which all share.
    bool is_flag = false;     ///< It says that a token is there, so a reset must clear it wherever it is delayed.
    bool is_fixed = false;    ///< It differs between datapaths, but never changes.
    int adders = 0;           ///< In series, since the last register.
    int readers = 0;
    BitSpan live{};  ///< The bits that can affect the core's ports.
};

/// Which bits of an input affect a bit of the output: the same one, that and all below it, or all.
enum class Influence { same, below, all };

/// Numbers side by side, the first lowest, each extended or cut to `bits`.
struct PartInput {
    const char* name;
    ValueList values;
    int bits;
    Influence reach;
};

/// Constants in block RAM.
struct Rom {
    std::vector<std::vector<std::int64_t>> columns;
    std::vector<WireShape> shapes;
};

/// Adds the cost of a part, given the bits of its outputs that are live.
using Tally = std::function<void(Circuit&, BitSpan)>;

struct Part {
    enum class Role {
        instance,  ///< Of the module `text`.
        gate,      ///< An assignment of the expression `text`, which has {} for each input.
        rom,
        given,  ///< One value of a token at the block's input or in its FIFO, which the block's module wires up.
    };

    Role role = Role::instance;
    const char* text = "";
    std::size_t block = 0;
    std::size_t section = 0;
    bool is_clocked = false;
    bool is_reset = false;
    bool per_stream = false;
    int shift_length = 0;  ///< Of a plain shift register, whose input is its last port.
    std::vector<std::pair<const char*, std::string>> parameters;
    std::vector<PartInput> inputs;
    std::vector<std::pair<const char*, int>> outputs;
    std::shared_ptr<const Rom> rom;
    Tally tally;

    /// The parameters LOW and HIGH tell it which bits of its output are live.
    bool is_told_what_is_live = false;
};

/// How a block's streams take turns on its datapaths. A turn lasts `pace` advances, which are its cycles.
struct Schedule {
    int streams = 1;
    int datapaths = 1;
    int turns = 1;
    int pace = 1;
    int latency = 0;  ///< What the turns leave of the block's.

    Value advance{};
    Value turn{};
    Value is_last_turn = Value::of(1);
    Value cycle{};
    Value next_cycle{};
    Value working{};  ///< In every cycle of a turn.
    Value ending{};   ///< In its last.
    Value busy{};     ///< The latest result still has tokens to start.
    Value path{};     ///< The datapath's number.
};

/// What a FIFO holds: these wires for each stream, and then the count.
struct TokenWires {
    int streams = 1;
    std::vector<int> wires;
    Flow flow;  ///< In terms of them.
};

/// A block's module, but for its parts.
struct BlockWires {
    std::string name;
    Schedule schedule;
    int fifo_depth = 0;
    std::vector<ValueList> inputs;   ///< For each turn, a value for each wire of the token that it reads.
    std::vector<ValueList> results;  ///< The same for the token that it writes.
    Value offered;
    Value input_count;
    Value result_count;
    Value result_valid;
    TokenWires token;
    bool is_refused = false;  ///< If so, the parts only estimate the cost.
};

class Netlist;

/// Describes one part: its parameters and inputs first, and then its outputs. Inputs that are earlier than others are
/// delayed to match, and negated ones are worked out.
class Instance {
public:
    Instance(Netlist& net, Part::Role role, const char* text);

    Instance& set(const char* parameter, std::int64_t value);
    Instance& set_text(const char* parameter, const std::string& verilog);
    Instance& clocked(bool with_reset);
    Instance& in(const char* port, ValueList values, int bits, Influence reach);
    Instance& in(const char* port, const Value& value, int bits, Influence reach);
    Instance& flag(const char* port, const Value& value) { return in(port, value, 1, Influence::all); }
    Instance& costs(Tally tally, int adders_in_series = 0);
    Instance& per_stream();

    Part& part() { return part_; }

    /// A new wire. Its name in the Verilog is that of the present section, and then `name`.
    Value out(const char* port, const char* name, WireShape shape);
    /// The same where the output comes from a register.
    Value kept(const char* port, const char* name, WireShape shape);
    /// Drives a wire from Netlist::ahead().
    void drives(const char* port, const Value& ahead);

private:
    void join();

    Netlist& net_;
    Part part_;
    int number_ = -1;
    int time_ = Value::always;
    int adders_ = 0;
};

class Netlist {
public:
    /// Without text, it is good only for its cost, and is made sooner.
    explicit Netlist(bool with_text) : has_text(with_text) {}

    const bool has_text;
    std::vector<NetlistWire> wires;
    std::vector<Part> parts;
    std::vector<std::string> sections;
    TokenWires codes;  ///< What the first block reads.
    std::vector<BlockWires> blocks;

    /// That of the block that is being built.
    Schedule& schedule() { return blocks.back().schedule; }
    int latency() { return schedule().latency; }

    /// Starts a group of parts, such as "comb2", on one of a signal's rails if it has two.
    void section(const std::string& name, int rail = 0, int rails = 1);

    /// An instance of the module qddc_`module`.
    Instance part(const char* module) { return {*this, Part::Role::instance, module}; }

    /// Gives a wire this name, or one with a number after it if the block has that name already.
    void name(int wire, const std::string& name);

    /// A wire whose driver, a register, is described later.
    Value ahead(const char* name, WireShape shape, int time, bool per_stream = true);

    /// The value as it is at a later `time`, through as many registers.
    Value at(const Value& value, int time);

    /// Puts a register after every value.
    void cut(Flow& flow);

    /// What `make` gave when it was first asked for the same thing in this block.
    Value once(const char* what, ValueList operands, const std::function<Value()>& make);

    /// Notes that no Verilog can be written, where `key` is a key of the block. Throws if there is to be text.
    void refuse(const std::string& key, const std::string& cause_and_mend);

    void start_block(const std::string& name);

    /// Finds each wire's live bits, once all blocks are there.
    void find_live_bits();
    BitSpan live_bits(const Part& part) const;

    /// Each block's, with the FIFO after it.
    std::vector<Cost> costs() const;

private:
    std::map<std::string, int> names_;
    std::map<int, std::map<int, int>> delays_;    ///< For a wire, those that carry it so many advances later.
    std::map<int, std::pair<int, int>> origins_;  ///< For each of those, that wire and the advances.
    std::map<std::pair<std::string, ValueList>, Value> made_;
};

/// Spreads `count` registers evenly after some of `places` parts in series. If there is any, one follows the last.
struct Cuts {
    int count;
    int places;

    bool after(int place) const {
        return place < places && (count >= places || (place + 1) * count / places != place * count / places);
    }
};

}  // namespace qddc
