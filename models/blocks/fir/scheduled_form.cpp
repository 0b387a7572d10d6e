#include <set>
#include <utility>

#include "blocks/fir/hardware.h"
#include "stage/hardware/arithmetic.h"
#include "stage/hardware/steps.h"
#include "stage/hardware/storage.h"

// A token has a sum for each rail of each of its results. A group of multipliers serves several sums, one after another
// and each for some cycles. Where a result comes only every few tokens, the products of the older taps are made in the
// tokens before it. A product of fixed coefficients by a power of two needs no multiplier, and joins the sum last.
//
// The registers go after the multipliers, the sum, the pre-adders, the levels of the sum, and the taps' multiplexers,
// in that order. The rest go to the output steps.

namespace qddc {
namespace {

/// A coefficient times a tap, or times the sum of two.
struct TapProduct {
    std::int64_t coefficient;
    int tap;
    int mirror;  ///< -1 if there is none, or it is a stuffed zero.
};

/// The products of one result, the newest tap first.
struct ResultProducts {
    std::vector<TapProduct> multiplied;
    std::vector<TapProduct> shifted;
};

/// What a multiplier takes in each step.
struct Operands {
    explicit Operands(std::size_t steps) : taps(steps), mirrors(steps), coefficients(steps) {}

    ValueChoices taps;
    ValueChoices mirrors;
    std::vector<std::int64_t> coefficients;
};

class ScheduledForm {
public:
    ScheduledForm(Netlist& net, const FirInput& input)
        : net_(net),
          input_(input),
          fir_(input.fir),
          schedule_(net.schedule()),
          line_(net, input),
          is_fixed_(fir_.structure == FirStructure::folded),
          rails_(input.tokens.channels()),
          sums_(rails_ * input.places.most_results),
          token_positions_(std::int64_t{input.tokens.frames()} * fir_.interpolation),
          address_(step_address(net, input)) {
        list_products();
        plan();
    }

    Flow build() {
        Flow flow = input_.tokens;
        for (ValueList& rail : flow.rails) rail.resize(input_.places.most_results);
        for (int first = 0; first < sums_; first += sums_a_group_) {
            const ValueList results = group(first, std::min(sums_a_group_, sums_ - first));
            for (std::size_t k = 0; k < results.size(); ++k) {
                flow.rails[(first + k) % rails_][(first + k) / rails_] = results[k];
                flow.time = std::max(flow.time, results[k].time);
            }
        }
        return flow;
    }

private:
    /// For each remainder of the first tap that is not a stuffed zero.
    void list_products() {
        const int taps = static_cast<int>(fir_.coefficients.size());
        const int ratio = fir_.interpolation;
        products_.resize(ratio);
        for (int k = 0; k < taps; ++k) {
            const std::int64_t coefficient = fir_.coefficients[k];
            const int mirror = taps - 1 - k;
            const bool pairs = is_fixed_ && mirror != k && mirror % ratio == k % ratio;
            if (is_fixed_ && (coefficient == 0 || (pairs && mirror < k))) continue;
            const bool is_shift = is_fixed_ && (std::abs(coefficient) & (std::abs(coefficient) - 1)) == 0;
            ResultProducts& products = products_[k % ratio];
            (is_shift ? products.shifted : products.multiplied).push_back({coefficient, k, pairs ? mirror : -1});
        }
    }

    const ResultProducts& products_of(std::int64_t state, int slot) const {
        const std::int64_t position =
            input_.places.position(state) + std::int64_t{slot} * fir_.decimation - input_.late;
        return products_[(position + fir_.interpolation) % fir_.interpolation];
    }

    void plan() {
        int most = 1;
        for (const auto& products : products_) most = std::max(most, static_cast<int>(products.multiplied.size()));
        // A product can be made early only if its taps are there by then.
        const int spacing = input_.tokens.varies() ? 1 : static_cast<int>(fir_.decimation / token_positions_);
        tokens_ = std::max(std::min(spacing, most / input_.tokens.frames()), 1);
        const auto multipliers = [&](int sums) {
            return ceil_ratio(sums_, sums) * ceil_ratio(most, tokens_ * (schedule_.pace / sums));
        };
        for (int sums = 2; sums <= std::min(sums_, schedule_.pace); ++sums)
            sums_a_group_ = multipliers(sums) < multipliers(sums_a_group_) ? sums : sums_a_group_;
        cycles_ = schedule_.pace / sums_a_group_;
        least_a_token_ = tokens_ > 1 ? input_.tokens.frames() : 0;
    }

    /// How many tokens come after this one until the result, if the group works for it now.
    std::optional<int> tokens_to_go(std::int64_t state, int slot) const {
        if (tokens_ == 1) return line_.triggers(state, slot) ? std::optional(0) : std::nullopt;
        const std::int64_t tokens = input_.places.position(state) / token_positions_;
        return tokens < tokens_ ? std::optional(static_cast<int>(tokens)) : std::nullopt;
    }

    /// Calls `visit` for each step in which the group works.
    template <class Visit>
    void each_step(int first, int sums, Visit visit) const {
        const int cycle_bits = ceil_log2(schedule_.pace);
        for (std::int64_t state = 0; state < input_.places.states; ++state) {
            for (int k = 0; k < sums; ++k) {
                const auto to_go = tokens_to_go(state, (first + k) / rails_);
                for (int cycle = 0; to_go && cycle < cycles_; ++cycle)
                    visit((state << cycle_bits) + std::int64_t{k} * cycles_ + cycle, state, first + k, *to_go, cycle);
            }
        }
    }

    std::vector<Operands> operands_of(int first, int sums) const {
        std::size_t steps = 1;
        int most = 0;
        std::map<std::int64_t, std::size_t> shifts;  // The most products by each power of two.
        each_step(first, sums, [&](std::size_t step, std::int64_t state, int sum, int to_go, int cycle) {
            steps = step + 1;
            if (to_go > 0 || cycle > 0) return;
            const ResultProducts& products = products_of(state, sum / rails_);
            most = std::max(most, static_cast<int>(products.multiplied.size()));
            std::map<std::int64_t, std::size_t> here;
            for (const TapProduct& product : products.shifted)
                shifts[product.coefficient] = std::max(shifts[product.coefficient], ++here[product.coefficient]);
        });
        const int multipliers =
            most == 0 ? 0 : ceil_ratio(std::max(ceil_ratio(most, tokens_), least_a_token_), cycles_);
        std::size_t units = multipliers;
        for (auto& [coefficient, place] : shifts) units += std::exchange(place, units);

        std::vector<Operands> operands(units, Operands(steps));
        each_step(first, sums, [&](std::size_t step, std::int64_t state, int sum, int to_go, int cycle) {
            const ResultProducts& products = products_of(state, sum / rails_);
            const auto tap = [&](int k) { return k < 0 ? Value{} : line_.tap(sum % rails_, state, sum / rails_, k); };
            const auto give = [&](Operands& unit, const TapProduct& product) {
                unit.taps[step] = tap(product.tap);
                unit.mirrors[step] = tap(product.mirror);
                unit.coefficients[step] = product.coefficient;
            };
            for (Operands& unit : operands) unit.taps[step] = unit.mirrors[step] = Value{};
            const std::size_t start = (static_cast<std::size_t>(to_go) * cycles_ + cycle) * multipliers;
            for (std::size_t k = start; k < std::min(start + multipliers, products.multiplied.size()); ++k)
                give(operands[k - start], products.multiplied[k]);
            if (to_go > 0 || cycle + 1 < cycles_) return;
            auto places = shifts;
            for (const TapProduct& product : products.shifted) give(operands[places[product.coefficient]++], product);
        });
        return operands;
    }

    /// The registers that a group's parts get.
    struct Places {
        bool taps;
        bool operands;
        bool products;
        int sum;
    };

    Value term(Operands unit, const Places& cuts) {
        std::set<std::int64_t> factors(unit.coefficients.begin(), unit.coefficients.end());
        factors.erase(0);
        const bool is_constant = is_fixed_ && factors.size() <= 1;
        for (std::size_t step = 0; step < unit.taps.size() && !is_constant; ++step) {
            // A coefficient of 0 makes any tap do.
            if (unit.coefficients[step] == 0 && unit.taps[step] == Value{})
                unit.taps[step] = unit.mirrors[step] = std::nullopt;
        }
        const int tap_time = cuts.taps ? 1 : 0;
        const Value tap = net_.at(chosen(net_, address_.now, unit.taps), tap_time);
        const Value pair = added(net_, tap, net_.at(chosen(net_, address_.now, unit.mirrors), tap_time));
        const Value operand = net_.at(pair, tap_time + (cuts.operands ? 1 : 0));
        const int bits = fir_.product_steps.empty() ? fir_.sum_bits : any_width;
        Value result;
        if (is_constant) {
            result = times(net_, operand, factors.empty() ? 0 : *factors.begin(), cuts.products, bits);
        } else {
            const Value factor = looked_up(net_, rom_of({unit.coefficients}), address_, cuts.operands)[0];
            result = product(net_, operand, factor, is_fixed_ ? factor.width() : coefficient_bits(fir_), cuts.products,
                             bits);
        }
        result = net_.at(result, tap_time + (cuts.operands ? 1 : 0) + (cuts.products ? 1 : 0));
        return SteppedRail(net_, fir_.product_steps)(result);
    }

    ValueList group(int first, int sums) {
        const std::string name = "sum" + std::to_string(first);
        const std::vector<Operands> operands = operands_of(first, sums);
        const bool accumulates = tokens_ * cycles_ > 1;
        const int places = std::max(ceil_log2(operands.size()) + (accumulates ? 1 : 0), 1);
        const int registers = input_.registers;
        const Places cuts{registers >= places + 4, registers >= 3, registers >= 1,
                          registers < 3 ? registers / 2 : std::min(registers - 2, places)};
        ValueList terms;
        for (const Operands& unit : operands) {
            net_.section(name + "_product" + std::to_string(terms.size()));
            terms.push_back(term(unit, cuts));
        }
        net_.section(name);
        const int term_time = (cuts.taps ? 1 : 0) + (cuts.operands ? 1 : 0) + (cuts.products ? 1 : 0);
        // The last register is left out of the tree, since it may be the accumulator.
        const int levels = sum_levels(terms);
        const Cuts spread{std::max(cuts.sum - 1, 0), levels + (accumulates ? 1 : 0) - 1};
        Value sum = summed(net_, terms, fir_.sum_bits, spread);
        const int time = std::max(sum.time, term_time);

        Value kept;
        if (accumulates) std::tie(sum, kept) = accumulate(sum, time);
        sum = net_.at(wrapped(net_, sum, fir_.sum_bits), time);
        if (sums_a_group_ == 1) {
            if (cuts.sum > 0) sum = kept.is_zero() ? net_.at(sum, time + 1) : kept.later(1);
            return {sum.later(schedule_.pace - 1)};
        }
        ValueList results;
        for (int k = 0; k < sums; ++k) {
            const Value ends = equals(net_, schedule_.cycle, (k + 1) * cycles_ - 1);
            const Value enable = enabled(net_, both(net_, schedule_.working, ends, "ends"), time);
            results.push_back(latched(net_, sum, enable).later(schedule_.pace));
        }
        return results;
    }

    /// A flag for the cycles that pass a test.
    template <class Test>
    Value in_cycles(Test test) {
        ValueList flags;
        for (int cycle = 0; cycle < schedule_.pace; ++cycle) flags.push_back(Value::of(test(cycle) ? 1 : 0));
        return selected(net_, schedule_.cycle, flags);
    }

    /// Gives the running sum, and the register that has it one advance later if there is one.
    std::pair<Value, Value> accumulate(const Value& in, int time) {
        const Value starts = in_cycles([&](int cycle) { return cycle % cycles_ == 0; });
        ValueList firsts;
        for (std::int64_t state = 0; state < input_.places.states; ++state)
            firsts.push_back(Value::of(tokens_ == 1 || tokens_to_go(state, 0) == tokens_ - 1 ? 1 : 0));
        const Value restarts = both(net_, starts, selected(net_, input_.state.now, firsts), "restarts");

        // Sums that are spread over tokens wait in a ring, unless there is only one.
        const int waiting = tokens_ > 1 ? sums_a_group_ * schedule_.turns : 1;
        const bool has_running = waiting == 1 || cycles_ > 1;
        const Value running = has_running ? net_.ahead("running", {fir_.sum_bits}, time) : Value{};
        const Value front = waiting > 1 ? net_.ahead("waiting", {fir_.sum_bits}, time) : running;
        const Value sum = accumulated(net_, restarts, {}, selected(net_, starts, {running, front}), in, fir_.sum_bits);
        if (has_running) keep_words(net_, running, sum, enabled(net_, schedule_.working, time), 1);
        if (waiting > 1) {
            const Value ends =
                in_cycles([&](int cycle) { return (cycle + 1) % cycles_ == 0 && cycle < sums_a_group_ * cycles_; });
            keep_words(net_, front, sum, enabled(net_, both(net_, schedule_.working, ends, "ends"), time), waiting);
        }
        return {sum, running};
    }

    Netlist& net_;
    const FirInput& input_;
    const FirDesign& fir_;
    const Schedule& schedule_;
    DelayLineTaps line_;
    bool is_fixed_;
    int rails_;
    int sums_;
    std::int64_t token_positions_;
    RowAddress address_;
    std::vector<ResultProducts> products_;
    int tokens_ = 1;         ///< Over which one result's products are spread.
    int least_a_token_ = 0;  ///< The products that each of them must have room for.
    int sums_a_group_ = 1;
    int cycles_ = 1;  ///< Of one sum in one token.
};

}  // namespace

Flow scheduled_form(Netlist& net, const FirInput& input) {
    return ScheduledForm(net, input).build();
}

}  // namespace qddc
