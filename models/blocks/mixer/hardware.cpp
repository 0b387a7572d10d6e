#include <numeric>

#include "blocks/mixer/tables.h"
#include "stage/hardware/arithmetic.h"
#include "stage/hardware/control.h"
#include "stage/hardware/steps.h"
#include "stage/hardware/storage.h"

namespace qddc {
namespace {

using Factors = std::shared_ptr<const std::vector<Factor>>;

/// The factors that one lane meets, and which of them its present sample has.
struct MixerLane {
    Factors factors;
    RowAddress row;
};

bool are_equal(const std::vector<Factor>& a, const std::vector<Factor>& b) {
    return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                      [](Factor x, Factor y) { return x.c == y.c && x.s == y.s; });
}

std::vector<MixerLane> with_factors(const std::vector<RowAddress>& rows, std::vector<Factor> table) {
    const Factors factors = std::make_shared<const std::vector<Factor>>(std::move(table));
    std::vector<MixerLane> lanes;
    for (const RowAddress& row : rows) lanes.push_back({factors, row});
    return lanes;
}

/// One counter serves all lanes, each of which has only the factors that it meets.
std::vector<MixerLane> counted_lanes(Netlist& net, const Flow& tokens, const MixerDesign& mixer) {
    const std::size_t rows = mixer.sequence.size();
    const std::size_t frames = tokens.frames();
    const std::size_t states = rows / std::gcd(rows, frames);
    const RowAddress state = counter(net, static_cast<std::int64_t>(states), enabled_once(net, tokens.valid, 0));
    std::vector<MixerLane> lanes;
    for (std::size_t lane = 0; lane < frames; ++lane) {
        std::vector<Factor> factors(states);
        for (std::size_t k = 0; k < states; ++k)
            factors[k] = mixer.sequence[(mixer.start_phase % rows + k * frames + lane) % rows];
        lanes.push_back({std::make_shared<const std::vector<Factor>>(std::move(factors)), state});
    }
    return lanes;
}

std::vector<MixerLane> lanes_of(Netlist& net, const Flow& tokens, const MixerStage& stage, bool needs_whole_table) {
    const auto streams = streams_of(stage);
    if (has_accumulator(stage.design)) {
        std::vector<Phase> oscillators;
        for (const MixerStage* stream : streams) oscillators.push_back(phase_of(stream->design));
        return with_factors(phases(net, tokens, oscillators, stage.design.oscillator->table_bits),
                            stage.design.sequence);
    }
    net.section("phase");
    if (streams.size() == 1 && !tokens.varies() && !needs_whole_table) return counted_lanes(net, tokens, stage.design);

    // The streams' different tables follow one another in one.
    std::vector<Factor> table;
    std::vector<NumberCycle> cycles;
    for (const MixerStage* stream : streams) {
        const std::vector<Factor>& sequence = stream->design.sequence;
        std::size_t twin = 0;
        while (twin < cycles.size() && !are_equal(streams[twin]->design.sequence, sequence)) ++twin;
        const bool is_new = twin == cycles.size();
        cycles.push_back({static_cast<std::int64_t>(stream->design.start_phase % sequence.size()), 1,
                          static_cast<std::int64_t>(sequence.size()),
                          is_new ? static_cast<std::int64_t>(table.size()) : cycles[twin].base});
        if (is_new) table.insert(table.end(), sequence.begin(), sequence.end());
    }
    return with_factors(cycled(net, tokens, cycles), std::move(table));
}

Value negation(Netlist& net, const MixerDesign& mixer, const Value& value) {
    if (mixer.negation == Negation::widen) return -value;
    const int bits = mixer.input.bits;
    const bool adds = mixer.negation != Negation::invert;
    return net.part("mixer_negation")
        .set("BITS", bits)
        .set_text("NEGATION", '"' + std::string(name_of(mixer.negation)) + '"')
        .in("in", value, bits, mixer.negation == Negation::saturate ? Influence::all : Influence::below)
        .costs(
            [bits, adds, saturates = mixer.negation == Negation::saturate](Circuit& circuit, BitSpan live) {
                if (adds) circuit.adder({0, bits}, {}, live);
                if (saturates) circuit.logic(Logic::gate, ceil_ratio(bits, 3));
            },
            adds ? 1 : 0)
        .out("out", "negated", {bits});
}

/// Each of I' and Q' picks I, Q or a negation, and has an adder only if some factor needs both.
void switch_lane(Netlist& net, const MixerDesign& mixer, const MixerLane& lane, Value& i, Value& q) {
    const Value of_i[] = {negation(net, mixer, i), {}, i};
    const Value of_q[] = {mixer.input.complex ? negation(net, mixer, q) : Value{}, {}, q};
    for (Value* result : {&i, &q}) {
        ValueChoices firsts;
        ValueChoices seconds;
        for (const auto [c, s] : *lane.factors) {
            const Value first = of_i[1 + (result == &i ? c : s)];
            const Value second = of_q[1 + (result == &i ? -s : c)];
            firsts.emplace_back(first.is_zero() ? second : first);
            seconds.emplace_back(first.is_zero() ? first : second);
        }
        const Value first = chosen(net, lane.row.now, firsts);
        *result = added(net, first, chosen(net, lane.row.now, seconds));
    }
}

/// Its registers go first after the output steps, then after the multipliers, the table, and the sums.
class Multiplication {
public:
    Multiplication(Netlist& net, const MixerStage& stage, bool is_quartered)
        : net_(net), mixer_(stage.design), is_quartered_(is_quartered) {
        for (const MixerStage* stream : streams_of(stage)) {
            if (sum_bits_ == 0 || !has_accumulator(mixer_))
                sum_bits_ = std::max(sum_bits_, mixer_sum_bits(stream->design));
        }
    }

    int time() const { return std::clamp(net_.latency() - 1, 0, 2); }

    void multiply(const MixerLane& lane, Value& i, Value& q) {
        const auto [c, s] = factor(lane);
        net_.section("mixed");
        const int bits =
            std::min(sum_bits_, mixer_.input.bits + mixer_.oscillator->amplitude_bits - (has_lowest_ ? 0 : 1));
        const auto by = [&](const Value& value, const Value& factor) {
            return product(net_, value, factor, mixer_.oscillator->amplitude_bits, net_.latency() >= 2, bits);
        };
        const ValueList products = {by(i, c), by(q, s), by(i, s), by(q, c)};
        i = wrapped(net_, added(net_, products[0], -products[1], sum_bits_), sum_bits_);
        q = wrapped(net_, added(net_, products[2], products[3], sum_bits_), sum_bits_);
    }

private:
    std::pair<Value, Value> factor(const MixerLane& lane) {
        net_.section("factor");
        const std::size_t rows = lane.factors->size() / (is_quartered_ ? 4 : 1);
        if (lane.factors != factors_) {
            std::vector<std::vector<std::int64_t>> columns(2, std::vector<std::int64_t>(rows));
            for (std::size_t k = 0; k < rows; ++k) {
                columns[0][k] = (*lane.factors)[k].c;
                columns[1][k] = (*lane.factors)[k].s;
            }
            factors_ = lane.factors;
            const int lowest = -(1 << (mixer_.oscillator->amplitude_bits - 1));
            has_lowest_ =
                std::any_of(factors_->begin(), factors_->end(), [&](Factor f) { return std::min(f.c, f.s) == lowest; });
            rom_ = rom_of(std::move(columns));
        }
        const bool is_cut = net_.latency() >= 3;
        if (!is_quartered_) {
            const ValueList row = looked_up(net_, rom_, lane.row, is_cut);
            return {row[0], row[1]};
        }
        const auto [quarters, now] = quadrant(lane.row.now, rows);
        const ValueList row = looked_up(net_, rom_, {now, quadrant(lane.row.next, rows).second}, is_cut);
        const Value odd = quarters.bit(0);
        const Value half =
            turns_backwards(*factors_) ? gate(net_, "{} != {}", {odd, quarters.bit(1)}, "half") : quarters.bit(1);
        return quarter_turned(net_, row[0], row[1], odd, half, mixer_.oscillator->amplitude_bits);
    }

    std::pair<Value, Value> quadrant(const Value& row, std::size_t quarter) {
        const int bits = ceil_log2(4 * quarter);
        const bool compares = (quarter & (quarter - 1)) != 0;
        Instance part = net_.part("mixer_quadrant");
        part.set("QUARTER", static_cast<std::int64_t>(quarter)).in("in", row, bits, Influence::all);
        if (compares) part.costs([bits](Circuit& circuit, BitSpan) { circuit.logic(Logic::counter_bit, 3 * bits); }, 2);
        const Value quarters = part.out("quarters", "quarters", unsigned_shape(2));
        return {quarters, part.out("row", "row", unsigned_shape(bits))};
    }

    Netlist& net_;
    const MixerDesign& mixer_;
    bool is_quartered_;
    int sum_bits_ = 0;
    bool has_lowest_ = false;  ///< Only the lowest factor can make a product that needs the top bit.
    Factors factors_;
    std::shared_ptr<const Rom> rom_;
};

}  // namespace

Flow MixerStage::hardware(Netlist& net, const Flow& tokens) const {
    const bool is_quartered = design.oscillator && design.oscillator->quarter_wave &&
                              (per_stream.empty() || has_accumulator(design)) && has_quarter_symmetry(design.sequence);
    const std::vector<MixerLane> factors = lanes_of(net, tokens, *this, is_quartered);
    Flow flow = tokens;
    flow.rails.resize(2, ValueList(flow.frames()));
    if (!design.oscillator) {
        net.section("mixed");
        for (int frame = 0; frame < flow.frames(); ++frame)
            switch_lane(net, design, factors[frame], flow.rails[0][frame], flow.rails[1][frame]);
        flow.rails.resize(output.channels());
        return flow;
    }
    Multiplication multiplication(net, *this, is_quartered);
    for (int frame = 0; frame < flow.frames(); ++frame)
        multiplication.multiply(factors[frame], flow.rails[0][frame], flow.rails[1][frame]);
    flow.time = multiplication.time();
    if (input.complex && net.latency() >= 4) net.cut(flow);
    add_output_steps(net, flow, steps_of(*design.oscillator));
    return flow;
}

}  // namespace qddc
