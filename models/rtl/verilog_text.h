#pragma once

#include <string>
#include <utility>
#include <vector>

#include "stage/hardware/netlist.h"

namespace qddc {

using Texts = std::vector<std::string>;

/// The names of an instance's parameters or ports, each with its expression.
using Connections = std::vector<std::pair<std::string, std::string>>;

/// "[7:0] ", or nothing for one bit.
std::string range_text(int bits);

/// Some bits of a signal that has `width` bits.
std::string slice_text(const std::string& name, int width, BitSpan bits);

/// In decimal, cut to `bits`.
std::string constant_text(std::int64_t constant, int bits);

/// Of pieces that are given with the lowest first.
std::string concatenation(const Texts& pieces);

std::string instance_text(const std::string& module, const Connections& parameters, const std::string& name,
                          const Connections& ports);

/// A statement or a comment, broken at spaces into lines of the usual width, each after `depth` indents.
std::string lines_of(const std::string& statement, int depth);

/// A value that is not negated, in `bits` bits. `slice` gives the text for some bits of its wire.
std::string value_text(const Value& value, int bits, const std::function<std::string(BitSpan)>& slice);

/// Where a FIFO's word has the live bits of each wire of each stream. The count of frames is above them all.
class TokenLayout {
public:
    TokenLayout(const Netlist& net, const TokenWires& token);

    int stream_bits = 0;
    int count_bits = 0;
    int streams;

    int data_bits() const { return streams * stream_bits; }
    /// A token that says nothing still has one bit.
    int bits() const { return std::max(data_bits() + count_bits, 1); }

    /// The place of a wire's lowest live bit, within its stream's bits.
    int place(int wire) const { return places_.at(wire); }

private:
    std::map<int, int> places_;
};

}  // namespace qddc
