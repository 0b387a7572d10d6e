#include "stage/hardware/arithmetic.h"

#include <bitset>

#include "stage/hardware/routing.h"
#include "stage/names.h"
#include "stage/rate.h"

namespace qddc {
namespace {

/// a + b or a - b, of operands that are not negated.
Value adder(Netlist& net, Value a, Value b, bool subtracts, int bits) {
    const int zeros = a.is_zero() ? b.zeros : std::min(a.zeros, b.zeros);
    if (zeros >= bits) return {};
    a = a.shifted(zeros);
    b = b.shifted(zeros);
    const int exact_bits = a.is_zero() ? (-b).width() : std::max(a.width(), b.width()) + 1;
    const bool is_unsigned = !subtracts && !a.is_signed && !b.is_signed && exact_bits <= bits - zeros;
    const int width = std::min(exact_bits, bits - zeros) - (is_unsigned ? 1 : 0);
    return net.part(subtracts ? "subtract" : "add")
        .set("BITS", width)
        .in("a", a, width, Influence::below)
        .in("b", b, width, Influence::below)
        .costs(adder_tally(a, b, subtracts), 1)
        .out("out", subtracts ? "difference" : "sum", {width, zeros, !is_unsigned});
}

Value negated_if(Netlist& net, const Value& value, const Value& negates, int bits) {
    if (value.is_zero() || negates.is_zero()) return value;
    const int width = std::min(value.width() + 1, bits) - value.zeros;
    return net.part("negate_if")
        .set("BITS", width)
        .flag("negates", negates)
        .in("in", value.shifted(value.zeros), width, Influence::below)
        .costs(
            [width](Circuit& circuit, BitSpan live) {
                circuit.adder({0, width}, {}, live);
                circuit.logic(Logic::two_way_bit, live.high);
            },
            1)
        .out("out", "turned", {width, value.zeros});
}

Value multiplier_output(Netlist& net, Instance& multiplier, bool is_registered, WireShape shape) {
    multiplier.set("OUT_BITS", shape.bits).set("REGISTERED", is_registered ? 1 : 0);
    multiplier.clocked(false).flag("enable", net.schedule().advance).part().is_told_what_is_live = true;
    return is_registered ? multiplier.kept("out", "product", shape).later(1) : multiplier.out("out", "product", shape);
}

}  // namespace

Value plain(Netlist& net, const Value& value) {
    if (!value.negated) return value;
    return net.once("negation", {value}, [&] { return adder(net, {}, -value, true, any_width); });
}

Value wrapped(Netlist& net, const Value& value, int bits, bool is_signed) {
    const Value v = value.negated ? adder(net, {}, -value, true, bits) : value;
    if (is_signed || !v.is_signed || v.top() >= bits) return v.cut(bits, is_signed);
    return Instance(net, Part::Role::gate, "{}")
        .in("", v, bits, Influence::same)
        .out("", "wrapped", unsigned_shape(bits));
}

Value saturated(Netlist& net, const Value& value, int bits, bool is_signed) {
    const Value v = plain(net, value);
    if (is_signed ? v.width() <= bits : !v.is_signed && v.top() <= bits) return v;
    const int out_bits = is_signed ? bits : std::clamp(v.width() - 1, 1, bits);
    const int in_bits = std::max(v.width(), out_bits + 1);
    return net.part("saturate")
        .set("IN_BITS", in_bits)
        .set("BITS", out_bits)
        .set("UNSIGNED", is_signed ? 0 : 1)
        .in("in", v, in_bits, Influence::all)
        .costs([in_bits, out_bits](Circuit& circuit, BitSpan live) {
            circuit.logic(Logic::masked_bit, live.size());
            circuit.logic(Logic::gate, ceil_ratio(in_bits - out_bits, 3));
        })
        .out("out", "saturated", {out_bits, 0, is_signed});
}

Tally adder_tally(const Value& a, const Value& b, bool subtracts) {
    const auto varying = [](const Value& v) {
        return BitSpan{v.zeros, v.is_constant() ? 0 : v.is_signed ? any_width : v.top()};
    };
    const int start = subtracts ? b.zeros : std::max(a.zeros, b.zeros);
    const BitSpan both{std::max(a.zeros, b.zeros), std::min(varying(a).high, varying(b).high)};
    const BitSpan inverted{b.zeros, subtracts && !a.is_zero() && !b.is_constant() ? b.top() : 0};
    return [=](Circuit& circuit, BitSpan live) {
        circuit.adder({start, any_width}, both, live);
        circuit.logic(Logic::inverted_bit, inverted.overlap({0, live.high}));
    };
}

Value added(Netlist& net, const Value& a, const Value& b, int bits) {
    if (a.is_zero()) return b;
    if (b.is_zero()) return a;
    if (a.negated && b.negated) return -adder(net, -a, -b, false, bits);
    if (a.negated) return adder(net, b, -a, true, bits);
    return b.negated ? adder(net, a, -b, true, bits) : adder(net, a, b, false, bits);
}

int sum_levels(const ValueList& terms) {
    return ceil_log2(std::count_if(terms.begin(), terms.end(), [](const Value& term) { return !term.is_zero(); }));
}

Value summed(Netlist& net, ValueList terms, int bits, Cuts cuts) {
    terms.erase(std::remove(terms.begin(), terms.end(), Value{}), terms.end());
    for (int level = 0; terms.size() > 1; ++level) {
        ValueList sums;
        int time = 0;
        for (std::size_t k = 0; k < terms.size(); k += 2) {
            sums.push_back(k + 1 < terms.size() ? added(net, terms[k], terms[k + 1], bits) : terms[k]);
            time = std::max(time, sums.back().time);
        }
        if (cuts.after(level)) {
            for (Value& sum : sums) sum = net.at(sum, time + 1);
        }
        terms = std::move(sums);
    }
    return terms.empty() ? Value{} : terms[0];
}

Value times(Netlist& net, const Value& value, std::int64_t factor, bool is_registered, int bits) {
    if (factor == 0 || value.is_zero()) return {};
    std::uint64_t magnitude = factor < 0 ? -static_cast<std::uint64_t>(factor) : factor;
    const int zeros = __builtin_ctzll(magnitude);
    magnitude >>= zeros;
    Value result = (value.negated ? -value : value).shifted(-zeros);
    if (result.zeros >= bits) return {};
    if (magnitude > 1) {
        const Value in = result.shifted(result.zeros);
        const int in_bits = in.width();
        const int factor_bits = ceil_log2(magnitude + 1) + 1;
        Instance multiplier = net.part("times");
        multiplier.set("IN_BITS", in_bits).set("FACTOR_BITS", factor_bits);
        multiplier.set_text("FACTOR", std::to_string(factor_bits) + "'d" + std::to_string(magnitude));
        multiplier.in("in", in, in_bits, Influence::below);
        multiplier.costs([=](Circuit& circuit,
                             BitSpan live) { circuit.constant_multiplier(in_bits, magnitude, live, is_registered); },
                         ceil_log2(std::bitset<64>(magnitude).count()));
        result = multiplier_output(net, multiplier, is_registered,
                                   {std::min(in_bits + factor_bits - 1, bits - result.zeros), result.zeros});
    }
    return value.negated != (factor < 0) ? -result : result;
}

Value product(Netlist& net, const Value& value, const Value& factor, int factor_bits, bool is_registered, int bits) {
    if (value.is_zero() || value.zeros >= bits) return {};
    const Value in = (value.negated ? -value : value).shifted(value.zeros);
    const int in_bits = in.width();
    Instance multiplier = net.part("multiplier");
    multiplier.set("IN_BITS", in_bits).set("FACTOR_BITS", factor_bits);
    multiplier.in("in", in, in_bits, Influence::below).in("factor", factor, factor_bits, Influence::below);
    multiplier.costs(
        [=](Circuit& circuit, BitSpan live) { circuit.multiplier(in_bits, factor_bits, live, is_registered); },
        ceil_log2(std::min(in_bits, factor_bits)));
    const Value result = multiplier_output(net, multiplier, is_registered,
                                           {std::min(in_bits + factor_bits, bits - value.zeros), value.zeros});
    return value.negated ? -result : result;
}

Value rounds_up(Netlist& net, const Value& value, int shift, Rounding rounding) {
    const int dropped = shift - value.zeros;
    if (value.is_zero() || dropped <= 0 || rounding == Rounding::floor) return {};
    if (rounding == Rounding::zero && !value.is_signed) return {};
    if (rounding == Rounding::half_up) return value.bit(shift - 1);
    return net.part("rounds_up")
        .set("SHIFT", dropped)
        .set_text("ROUNDING", '"' + std::string(name_of(rounding)) + '"')
        .flag("negative", value.sign())
        .in("low", value.shifted(value.zeros), dropped + 1, Influence::all)
        .costs([bits = std::min(dropped, value.bits)](Circuit& circuit, BitSpan) {
            circuit.logic(Logic::gate, ceil_ratio(bits, 3));
        })
        .out("out", "up", flag_shape);
}

Value rounded(Netlist& net, const Value& value, int shift, Rounding rounding, int bits) {
    const Value v = shift > value.zeros ? plain(net, value) : value;
    return added(net, v.shifted(shift), rounds_up(net, v, shift, rounding), bits);
}

std::pair<Value, Value> quarter_turned(Netlist& net, const Value& x, const Value& y, const Value& odd,
                                       const Value& half, int bits) {
    const Value negates_x = odd.is_zero() ? half : gate(net, "{} != {}", {odd, half}, "negates");
    const Value new_x = negated_if(net, selected(net, odd, {x, y}), negates_x, bits);
    return {new_x, negated_if(net, selected(net, odd, {y, x}), half, bits)};
}

}  // namespace qddc
