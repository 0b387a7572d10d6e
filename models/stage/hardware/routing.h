#pragma once

#include "stage/hardware/netlist.h"

// Flags, multiplexers and tables: the parts of routing.v.

namespace qddc {

/// A flag that `expression` makes of other flags, for each of which it has a {}.
Value gate(Netlist& net, const char* expression, const ValueList& flags, const char* name);

Value both(Netlist& net, const Value& a, const Value& b, const char* name);
Value equals(Netlist& net, const Value& number, std::int64_t constant);
Value is_below(Netlist& net, const Value& number, std::int64_t constant);
Value differs(Netlist& net, const Value& number, std::int64_t constant);

/// The bits of `high` above `low_bits` bits of `low`.
Value joined(Netlist& net, const Value& low, int low_bits, const Value& high);

/// Option number `index`. Of the index it reads only as many low bits as tell the options apart.
Value selected(Netlist& net, const Value& index, const ValueList& options);

/// An option, or nothing where any value will do.
using ValueChoices = std::vector<std::optional<Value>>;

/// The same for options that may recur: the multiplexer has each only once.
Value chosen(Netlist& net, const Value& index, const ValueChoices& choices);

/// Option `flow.count` - 1.
Value by_count(Netlist& net, const Flow& flow, const ValueList& options);

/// The constant of the stream that has turn `turn` on a datapath. There is one for each stream, or one for all.
Value of_turn(Netlist& net, const std::vector<std::int64_t>& constants, int turn);

/// That of the stream whose turn it is.
Value of_stream(Netlist& net, const std::vector<std::int64_t>& constants);

/// A number in a register, and what it will be after the coming edge.
struct RowAddress {
    Value now;
    Value next;
};

std::shared_ptr<const Rom> rom_of(std::vector<std::vector<std::int64_t>> columns);

/// One row of a table. With `is_registered` it comes one advance later; otherwise block RAM reads it ahead.
ValueList looked_up(Netlist& net, const std::shared_ptr<const Rom>& rom, const RowAddress& address, bool is_registered);

}  // namespace qddc
