#pragma once

#include <qddc/block_design.h>

#include "stage/hardware/netlist.h"

// The parts of arithmetic.v. Each function leaves out what its operands make needless. Where one takes `bits`, its
// result is right only modulo 2^bits.

namespace qddc {

inline constexpr int any_width = 1 << 20;

/// The same number, not negated.
Value plain(Netlist& net, const Value& value);

/// What a register of `bits` bits keeps of it.
Value wrapped(Netlist& net, const Value& value, int bits, bool is_signed = true);

Value saturated(Netlist& net, const Value& value, int bits, bool is_signed);

Value added(Netlist& net, const Value& a, const Value& b, int bits = any_width);

/// The cost of the adder in a + b or a - b.
Tally adder_tally(const Value& a, const Value& b, bool subtracts);

/// A tree of adders, with a register after those of its levels that `cuts` picks.
Value summed(Netlist& net, ValueList terms, int bits = any_width, Cuts cuts = {0, 0});

/// The levels of that tree.
int sum_levels(const ValueList& terms);

/// With `is_registered`, a product that needs a multiplier comes one advance later.
Value times(Netlist& net, const Value& value, std::int64_t factor, bool is_registered = false, int bits = any_width);

/// The same for a factor of `factor_bits` signed bits, whose multiplier serves any such factor.
Value product(Netlist& net, const Value& value, const Value& factor, int factor_bits, bool is_registered, int bits);

/// Whether value / 2^shift rounds to more than its floor.
Value rounds_up(Netlist& net, const Value& value, int shift, Rounding rounding);

Value rounded(Netlist& net, const Value& value, int shift, Rounding rounding, int bits = any_width);

/// Turns x + jy forwards by a number of quarter turns, which is given by its two bits.
std::pair<Value, Value> quarter_turned(Netlist& net, const Value& x, const Value& y, const Value& odd,
                                       const Value& half, int bits);

}  // namespace qddc
