#include "blocks/fir/hardware.h"

#include <fmt/core.h>

#include "stage/hardware/arithmetic.h"
#include "stage/hardware/steps.h"
#include "stage/hardware/storage.h"

namespace qddc {
namespace {

/// Of products, times the states in which each needs its own entry in a table.
constexpr double most_entries = 1 << 21;
constexpr double most_products = 1 << 16;

std::size_t count_nodes(const std::vector<FirNode>& nodes) {
    std::size_t count = nodes.size();
    for (const FirNode& node : nodes) count += count_nodes(node.sum);
    return count;
}

bool is_transposed(const FirDesign& fir, const Flow& tokens) {
    return is_linear(fir) && fir.structure == FirStructure::direct && fir.interpolation == 1 && tokens.frames() == 1;
}

bool is_too_large(const FirInput& input, int pace) {
    const FirDesign& fir = input.fir;
    if (is_transposed(fir, input.tokens)) return false;
    const double sums = static_cast<double>(input.places.most_results) * input.tokens.channels();
    const double terms = static_cast<double>(
        fir.tree.empty() ? ceil_ratio<std::size_t>(fir.coefficients.size(), fir.interpolation) : count_nodes(fir.tree));
    const double spread = input.tokens.varies() || !fir.tree.empty()
                              ? 1
                              : std::max(fir.decimation / (fir.interpolation * input.tokens.frames()), 1);
    const double window =
        input.tokens.varies() ? static_cast<double>(effective_taps(fir).size()) * input.tokens.frames() : 0;
    return sums * terms > most_products * spread || window > most_products ||
           static_cast<double>(input.places.states) * std::max(sums * terms / spread, 2.0 * pace) > most_entries;
}

/// Stands in for a filter that is too large to lay out: its multipliers, their adders, and its delay line.
Flow outline(Netlist& net, const FirInput& input) {
    const FirDesign& fir = input.fir;
    Instance part = net.part("outline");
    for (const ValueList& rail : input.tokens.rails) part.in("", rail, signed_bits(fir.input), Influence::all);
    part.costs(
        [multipliers = ceil_ratio(fir.multipliers, net.schedule().datapaths), bits = signed_bits(fir.input),
         factor_bits = fir.tree.empty() ? coefficient_bits(fir) : std::max(fir.sum_bits - fir.input.bits, 2),
         sum = BitSpan{0, fir.sum_bits},
         words = net.schedule().turns * fir.input.channels() * static_cast<std::int64_t>(effective_taps(fir).size()) /
                 fir.interpolation](Circuit& circuit, BitSpan) {
            circuit.flip_flops(words * bits);
            circuit.copies *= multipliers;
            circuit.multiplier(bits, factor_bits, sum, true);
            circuit.adder(sum, sum, sum);
        });
    Flow sums = input.tokens;
    for (ValueList& rail : sums.rails) {
        rail.resize(std::min(input.places.most_results, 1024));
        for (Value& sum : rail) sum = part.kept("", "sum", {fir.sum_bits});
    }
    return sums;
}

}  // namespace

DelayLineTaps::DelayLineTaps(Netlist& net, const FirInput& input)
    : input_(input),
      depth_((static_cast<int>(effective_taps(input.fir).size()) - 1 + input.late) / input.fir.interpolation) {
    for (int channel = 0; channel < input.tokens.channels(); ++channel) {
        net.section("tap", channel, input.tokens.channels());
        windows_.push_back(with_recent(net, input.tokens, input.tokens.rails[channel], depth_));
    }
}

bool DelayLineTaps::triggers(std::int64_t state, int slot) const {
    const FirDesign& fir = input_.fir;
    return input_.places.position(state) + std::int64_t{slot} * fir.decimation <
           std::int64_t{input_.tokens.frames()} * fir.interpolation;
}

std::optional<std::int64_t> DelayLineTaps::frame(const FirInput& input, std::int64_t state, int slot, int k) {
    const std::int64_t position =
        input.places.position(state) + std::int64_t{slot} * input.fir.decimation - input.late - k;
    if (position % input.fir.interpolation != 0) return std::nullopt;
    return position / input.fir.interpolation;
}

Value DelayLineTaps::tap(int channel, std::int64_t state, int slot, int k) const {
    const auto place = frame(input_, state, slot, k);
    return place ? windows_[channel].at(depth_ + *place) : Value{};
}

RowAddress step_address(Netlist& net, const FirInput& input) {
    const Schedule& schedule = net.schedule();
    const int bits = ceil_log2(schedule.pace);
    return {joined(net, schedule.cycle, bits, input.state.now),
            joined(net, schedule.next_cycle, bits, input.state.next)};
}

Value accumulated(Netlist& net, const Value& restarts, const Value& start, const Value& so_far, const Value& in,
                  int bits) {
    if (restarts.is_constant()) return wrapped(net, added(net, restarts.is_zero() ? so_far : start, in, bits), bits);
    const Value term = in.negated ? -in : in;
    return net.part("fir_accumulate")
        .set("BITS", bits)
        .set("SUBTRACT", in.negated ? 1 : 0)
        .flag("restarts", restarts)
        .in("start", start, bits, Influence::below)
        .in("so_far", so_far, bits, Influence::below)
        .in("in", term, bits, Influence::below)
        .costs(
            [adder = adder_tally(so_far, term, in.negated), clears = start.is_zero()](Circuit& circuit, BitSpan live) {
                adder(circuit, live);
                circuit.logic(clears ? Logic::masked_bit : Logic::two_way_bit, live.high);
            },
            1)
        .out("out", "sum", {bits});
}

/// Shared multipliers serve the streams in as many turns as need the fewest of them.
int FirStage::cycles_per_turn(const Flow& tokens) const {
    const int interval = timing.initiation_interval;
    const std::int64_t products = std::int64_t{products_per_input(design)} * tokens.frames();
    if (!design.tree.empty() || design.multipliers >= products * ceil_ratio(input.streams, interval)) return 1;
    const int most_turns = OutputPlaces(rate, tokens).most_results > lanes ? 1 : std::min(input.streams, interval);
    const auto multipliers = [&](int turns) {
        return ceil_ratio(input.streams, turns) * ceil_ratio<std::int64_t>(products, interval / turns);
    };
    int best = 1;
    for (int turns = 2; turns <= most_turns; ++turns) best = multipliers(turns) <= multipliers(best) ? turns : best;
    return static_cast<int>(std::min<std::int64_t>(interval / best, products));
}

Flow FirStage::hardware(Netlist& net, const Flow& tokens) const {
    const Schedule& schedule = net.schedule();
    const std::int64_t late = std::max<std::int64_t>(-design.offset(), 0);
    Flow lasting = tokens;
    delay_frames(net, lasting, late / design.interpolation);
    net.section("in");
    lasting.change_each([&](const Value& value) { return held(net, value, differs(net, schedule.cycle, 0)); });
    lasting.valid = schedule.ending;

    const Triggered results = triggered(net, rate, tokens, schedule.ending);
    const FirInput given{design,
                         lasting,
                         OutputPlaces(rate, tokens),
                         results.state,
                         static_cast<int>(late % design.interpolation),
                         net.latency() - (schedule.pace - 1)};
    const bool is_outlined = is_too_large(given, schedule.pace);
    if (is_outlined) {
        net.refuse(
            design.tree.empty() ? "coefficients" : "tree",
            fmt::format("the Verilog would pass the limit of {} products for one token, or of {} entries in their "
                        "tables; use fewer taps or lanes, or a simpler ratio of rates",
                        most_products, most_entries));
    }
    Flow flow = is_outlined                     ? outline(net, given)
                : is_transposed(design, tokens) ? transposed_form(net, given)
                : design.tree.empty()           ? scheduled_form(net, given)
                                                : tree_form(net, given);
    flow.valid = results.valid;
    flow.count = results.count;
    withhold(net, flow, rate);
    split(net, flow, lanes);
    add_output_steps(net, flow, design.output_steps);
    return flow;
}

}  // namespace qddc
