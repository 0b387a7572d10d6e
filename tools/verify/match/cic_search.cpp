#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "blocks/cic/cic.h"
#include "stage/names.h"
#include "stage/range.h"
#include "stage/step_keys.h"
#include "verify/match/pruning_search.h"
#include "verify/match/searches.h"

namespace qddc {
namespace {

/// Gives proposals their widths and overflow rules.
class Finisher {
public:
    explicit Finisher(Hunt& hunt) : pins_(hunt.pins), referee_(hunt.referee), range_{hunt.run.low, hunt.run.high} {}

    /// Returns whether the search is over.
    bool finish(const Proposal& proposal) {
        Keys keys = proposal.structure->keys;
        if (proposal.pruning.back() > 0) {
            keys.push_back("cic.pruning=" + pruning_text(proposal.pruning));
            keys.push_back(fmt::format("cic.pruning_rounding={}", name_of(proposal.pruning_rounding)));
        }
        const auto endings = endings_of(proposal);
        for (std::size_t k = 0; k < endings.size(); ++k) {
            if (referee_.consider(pins_.design(keys + endings[k]), k < 2 || proposal.steps.back().multiply != 1))
                return true;
        }
        return false;
    }

private:
    /// The ways to end a proposal, the plainest first.
    std::vector<Keys> endings_of(const Proposal& proposal) const {
        const int textbook_bits = proposal.structure->design.cic->accumulator_bits;
        const int needed_bits = range_.bits();
        OpenSteps steps = proposal.steps;
        OutputStep& last = steps.back();
        const auto accumulator = [](int bits) { return fmt::format("cic.accumulator_bits={}", bits); };
        std::vector<Keys> endings;
        if (steps.size() == 1) {
            const bool corrects = last.multiply != 1;
            const int dropped_bits = proposal.pruning.back() + last.shift;
            const int usual_bits = static_cast<int>(
                pins_.cic_integer("output_bits").value_or(corrects ? needed_bits + 3 : textbook_bits - dropped_bits));
            for (const int bits : {usual_bits, needed_bits, needed_bits + 1, needed_bits + 2}) {
                for (const auto overflow : overflow_names) {
                    if (bits < needed_bits) continue;
                    endings.push_back({corrects ? "cic.gain_correction=true" : accumulator(dropped_bits + bits),
                                       fmt::format("cic.output_bits={}", bits),
                                       fmt::format("cic.rounding={}", name_of(last.rounding)),
                                       fmt::format("cic.overflow={}", overflow)});
                }
            }
        }
        // The textbook's accumulator, one that pruning error cannot wrap, and those that full scale does wrap.
        for (const int more_bits : {0, 2, -1, -2, -3}) {
            steps.front().bits = textbook_bits + more_bits - proposal.pruning.back() - steps.front().shift + 1;
            for (const bool is_signed : {true, false}) {
                for (const Overflow overflow : {Overflow::saturate, Overflow::wrap}) {
                    if (!is_signed && range_.low < 0) continue;
                    last = {last.multiply, last.shift, last.rounding, needed_bits - (is_signed ? 0 : 1),
                            overflow,      is_signed};
                    endings.push_back(
                        {accumulator(textbook_bits + more_bits), "cic.output_steps=" + steps_text(steps)});
                }
            }
        }
        return endings;
    }

    const Pins& pins_;
    Referee& referee_;
    Range range_;
};

bool find_mixer_alone(Hunt& hunt) {
    const RtlRun& whole = hunt.run.whole;
    if (hunt.pins["cic"] || whole.actual.size() + whole.allow_missing < whole.codes.size()) return false;
    const auto fronts = front_ends(hunt.pins, hunt.run);
    return std::any_of(fronts.begin(), fronts.end(),
                       [&](const FrontEnd& front) { return hunt.referee.consider(hunt.pins.design(front.keys)); });
}

}  // namespace

std::string search_cic(Hunt& hunt, const std::function<void()>& if_unlikely) {
    const Pins& pins = hunt.pins;
    const Opening& run = hunt.run;
    if (find_mixer_alone(hunt)) return "";
    const auto structures = find_structures(pins, run);
    if (structures.empty()) {
        return fmt::format("no mixer and CIC that the pinned keys allow turns {} inputs into {} {} outputs",
                           run.whole.codes.size(), run.whole.actual.size(), run.actual_is_complex ? "complex" : "real");
    }
    const Structure& likeliest = structures[0];
    const double unexplained = likeliest.fit.residual / likeliest.spread;
    if (unexplained > 0.4) {
        return fmt::format(
            "no mixer and CIC explains the output: the best leaves {:.0f}% of it; check adc.coding, that both files "
            "start at reset, and that the input is random",
            100 * unexplained);
    }
    if (unexplained > 0.01 && likeliest.fit.residual > 4) if_unlikely();
    Finisher finisher(hunt);
    if (!hunt.referee.is_done())
        search_pruning(pins, run, structures, [&](const Proposal& proposal) { return finisher.finish(proposal); });
    const CicDesign& cic = *likeliest.design.cic;
    const std::string found =
        fmt::format("N = {}, R = {}, M = {} and offset = {} explain all but {:.2g}% of the output", cic.stages,
                    cic.decimation, cic.differential_delay, cic.offset, 100 * unexplained);
    if (cic.accumulator_bits > max_searched_accumulator_bits) {
        return fmt::format("{}, but match searches accumulators of at most {} bits; go on with qddc compare", found,
                           max_searched_accumulator_bits);
    }
    return found +
           ", but no pruning and output steps that were tried give the rest; capture more random input, or pin more "
           "keys";
}

}  // namespace qddc
