#include "blocks/fir/hardware.h"
#include "stage/hardware/arithmetic.h"
#include "stage/hardware/storage.h"

// Each input adds to a number of running sums. Sum j belongs to rail j % rails, and multiplier j % M serves it in cycle
// j / M. A multiplier keeps its sums in a ring, whose front is that of the present cycle. With the first input after
// an output, every sum moves one place towards the output.
//
// The registers go first after the multipliers; then the rings serve; then one follows the output steps, and one goes
// before the multipliers.

namespace qddc {
namespace {

class TransposedForm {
public:
    TransposedForm(Netlist& net, const FirInput& input)
        : net_(net),
          input_(input),
          fir_(input.fir),
          schedule_(net.schedule()),
          rails_(input.tokens.channels()),
          sums_(products_per_input(fir_)),
          multipliers_(ceil_ratio(sums_, schedule_.pace)),
          cuts_operands_(input.registers >= 4),
          time_((cuts_operands_ ? 1 : 0) + (input.registers >= 1 ? 1 : 0)),
          address_(step_address(net, input)) {}

    Flow build() {
        ValueList products;
        for (int unit = 0; unit < multipliers_; ++unit) {
            net_.section("multiplier" + std::to_string(unit));
            products.push_back(product_of(unit));
            // The last sums of a filter that neither decimates nor shares hold only a product.
            const bool is_alone = fir_.decimation == 1 && schedule_.pace == 1 && unit + rails_ >= sums_;
            const int bits = is_alone ? std::min(products.back().width(), fir_.sum_bits) : fir_.sum_bits;
            ValueList& front = fronts_.emplace_back();
            for (int word = 0; word < std::min(words(unit), (multipliers_ - 1 - unit + rails_) / multipliers_ + 1);
                 ++word)
                front.push_back(net_.ahead("so_far", {bits}, time_));
        }
        ValueList sums;
        for (int unit = 0; unit < multipliers_; ++unit) {
            net_.section("ring" + std::to_string(unit));
            sums.push_back(add_to_ring(unit, products[unit]));
        }

        Flow flow = input_.tokens;
        flow.time = time_ + schedule_.pace - 1 + (input_.registers >= 2 ? 1 : 0);
        for (int rail = 0; rail < rails_; ++rail) {
            const int unit = rail % multipliers_;
            const int cycle = rail / multipliers_;
            Value& result = flow.rails[rail][0] = sums[unit];
            if (input_.registers < 2) continue;
            result = schedule_.turns == 1 ? fronts_[unit][cycle]
                                          : latched(net_, result, enabled_in(equals(net_, schedule_.cycle, cycle)));
            result = result.later(schedule_.pace);
        }
        return flow;
    }

private:
    int words(int unit) const { return ceil_ratio(sums_ - unit, multipliers_); }

    Value is_before(int cycles) {
        if (cycles >= schedule_.pace || cycles <= 0) return Value::of(cycles > 0 ? 1 : 0);
        return is_below(net_, schedule_.cycle, cycles);
    }

    Value enabled_in(const Value& cycles) {
        return enabled(net_, both(net_, schedule_.working, cycles, "adds"), time_);
    }

    Value product_of(int unit) {
        const int cycle_bits = ceil_log2(schedule_.pace);
        std::vector<std::int64_t> table(((input_.places.states - 1) << cycle_bits) + schedule_.pace);
        for (int cycle = 0; cycle < words(unit); ++cycle) {
            for (std::int64_t state = 0; state < input_.places.states; ++state) {
                const std::size_t tap = std::int64_t{(cycle * multipliers_ + unit) / rails_} * fir_.decimation + state;
                if (tap < fir_.coefficients.size()) table[(state << cycle_bits) + cycle] = fir_.coefficients[tap];
            }
        }
        const Value coefficient = looked_up(net_, rom_of({table}), address_, cuts_operands_)[0];
        const auto& rails = input_.tokens.rails;
        const Value value =
            selected(net_, schedule_.cycle, {rails[unit % rails_][0], rails[(unit + multipliers_) % rails_][0]});
        return product(net_, net_.at(value, cuts_operands_ ? 1 : 0), coefficient, coefficient_bits(fir_),
                       input_.registers >= 1, fir_.sum_bits);
    }

    Value add_to_ring(int unit, const Value& term) {
        const int later = unit + rails_;
        Value next;
        if (later < sums_) {
            next = selected(net_, is_before(ceil_ratio(sums_ - later, multipliers_)),
                            {{}, fronts_[later % multipliers_][later / multipliers_]});
        }
        const ValueList& front = fronts_[unit];
        const Value moves = equals(net_, input_.state.now, fir_.decimation - 1);
        const Value sum = accumulated(net_, moves, next, front[0], term, fir_.sum_bits);

        const Value enable = enabled_in(is_before(words(unit)));
        const int open = static_cast<int>(front.size());
        for (int word = 0; word + 1 < open; ++word) keep_words(net_, front[word], front[word + 1], enable, 1);
        keep_words(net_, front.back(), sum, enable, std::int64_t{words(unit)} * schedule_.turns - open + 1);
        return sum;
    }

    Netlist& net_;
    const FirInput& input_;
    const FirDesign& fir_;
    const Schedule& schedule_;
    int rails_;
    int sums_;
    int multipliers_;
    bool cuts_operands_;
    int time_;  ///< Of the adders.
    RowAddress address_;
    std::vector<ValueList> fronts_;  ///< The words of each ring that something reads.
};

}  // namespace

Flow transposed_form(Netlist& net, const FirInput& input) {
    return TransposedForm(net, input).build();
}

}  // namespace qddc
