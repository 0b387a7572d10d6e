#include "verify/match/last_step.h"

#include <algorithm>
#include <cmath>
#include <complex>

#include "design/chain.h"
#include "stage/names.h"
#include "stage/range.h"
#include "stage/step_keys.h"
#include "verify/match/step_fit.h"
#include "verify/neighbours.h"
#include "verify/replay.h"

namespace qddc {
namespace {

constexpr std::size_t least_pairs = 8;
constexpr std::size_t most_fitted_outputs = 4096;

/// Values that a design gives, and the run's in the same places.
struct Pairs {
    std::vector<Wide> model;
    Values actual;
};

Pairs pairs_of(const Signal& model, const Opening& run, bool skips_rails) {
    Pairs pairs;
    for (std::size_t m = 0; m < model.size(); ++m) {
        for (int rail = 0; rail < run.channels(); ++rail) {
            if (skips_rails && run.is_at_rail(part(run.actual[m], rail))) continue;
            pairs.model.push_back(part(model[m], rail));
            pairs.actual.push_back(part(run.actual[m], rail));
        }
    }
    return pairs;
}

/// The straight line from the model's values to the run's, which ignores those that wrapped.
struct Line {
    explicit Line(const Pairs& pairs) : errors(pairs.actual.size()) {
        for (int pass = 0; pass < 4; ++pass) {
            long double count = 0;
            long double x = 0;
            long double y = 0;
            long double xx = 0;
            long double xy = 0;
            for (std::size_t k = 0; k < errors.size(); ++k) {
                if (!holds(k)) continue;
                const auto from = static_cast<long double>(static_cast<Sample>(pairs.model[k]));
                ++count;
                x += from;
                y += pairs.actual[k];
                xx += from * from;
                xy += from * pairs.actual[k];
            }
            const long double slope = xx * count > x * x ? (xy * count - x * y) / (xx * count - x * x) : 0;
            for (std::size_t k = 0; k < errors.size(); ++k) {
                errors[k] = static_cast<double>(
                    std::abs(pairs.actual[k] - y / count - slope * (static_cast<Sample>(pairs.model[k]) - x / count)));
            }
            std::vector<double> sorted = errors;
            std::nth_element(sorted.begin(), sorted.begin() + std::ptrdiff_t(sorted.size() / 2), sorted.end());
            limit = 2 + 5 * sorted[sorted.size() / 2];
            gain = static_cast<double>(slope);
            if (*std::max_element(errors.begin(), errors.end()) <= limit && pass == 0) break;
        }
    }

    bool holds(std::size_t pair) const { return errors[pair] <= limit; }
    int sign() const { return gain < 0 ? -1 : 1; }
    int shift() const { return gain == 0 ? 0 : static_cast<int>(-std::lround(std::log2(std::abs(gain)))); }

    std::vector<double> errors;
    double limit = 0;
    double gain = 0;
};

/// Of values that must lie in their outputs' cells. `half_up` stands for every rounding to the nearest.
double cell_misfit(const Pairs& pairs, long double gain, Rounding rounding) {
    double sum = 0;
    for (std::size_t k = 0; k < pairs.actual.size(); ++k) {
        const long double value = gain * static_cast<Sample>(pairs.model[k]);
        const auto above =
            static_cast<double>((value - pairs.actual[k]) * (rounding == Rounding::zero && value < 0 ? -1 : 1));
        const bool is_nearest = rounding == Rounding::half_up;
        if (is_nearest ? std::abs(above) <= 0.5 : above >= 0 && above < 1) continue;
        sum += 0.2 + std::log2(0.5 + std::abs(is_nearest ? above : above - 0.5));
    }
    return sum / static_cast<double>(pairs.actual.size());
}

/// What is left after the best rotation, so that a wrong phase does not hide a right offset.
double rotated_misfit(const Signal& model, const Opening& run) {
    const auto complex = [](Iq v) { return std::complex(static_cast<double>(v.i), static_cast<double>(v.q)); };
    std::complex<double> product;
    double energy = 1e-9;
    for (std::size_t m = 0; m < model.size(); ++m) {
        product += complex(run.actual[m]) * std::conj(complex(model[m]));
        energy += std::norm(complex(model[m]));
    }
    double sum = 0;
    for (std::size_t m = 0; m < model.size(); ++m)
        sum += std::log2(1 + std::norm(complex(run.actual[m]) - product / energy * complex(model[m]))) / 2;
    return sum / static_cast<double>(model.size());
}

/// Gives steps their widths and overflow rules, the plainest first.
void try_endings(Hunt& hunt, const Design& design, OpenSteps steps) {
    const Stage& stage = *design.stages.back();
    const Field pinned = hunt.pins[stage.name];
    OutputStep& last = steps.back();
    if (pinned["rounding"].choice(rounding_names, last.rounding) != last.rounding && last.shift > 0) return;
    last.rounding = pinned["rounding"].choice(rounding_names, last.rounding);
    const int needed_bits = Range{hunt.run.low, hunt.run.high}.bits();
    const auto offer = [&](const std::vector<Change>& changes) {
        hunt.work += neighbour_work(design);
        hunt.referee.consider(neighbour(design, changes));
    };
    const bool is_plain = steps.size() == 1 && last.multiply == 1 && !last.error_feedback;
    for (const Overflow usual : {Overflow::saturate, Overflow::wrap}) {
        last.overflow = pinned["overflow"].choice(overflow_names, usual);
        const int top_bits = pinned["output_bits"].small_integer(1, 64, stage.output.bits - last.shift);
        if (is_plain && top_bits >= needed_bits) {
            std::vector<Change> changes = {{stage.name + ".output_bits", std::to_string(top_bits)}};
            if (last.shift > 0 || pinned["rounding"])
                changes.push_back({stage.name + ".rounding", std::string(name_of(last.rounding))});
            if (last.overflow == Overflow::wrap) changes.push_back({stage.name + ".overflow", "wrap"});
            offer(changes);
        }
        for (const bool is_signed : {true, false}) {
            last.is_signed = is_signed;
            last.bits = pinned["output_bits"].small_integer(1, 64, needed_bits - (is_signed ? 0 : 1));
            if (is_signed || hunt.run.low == 0) offer({{stage.name + ".output_steps", steps_text(steps)}});
        }
    }
}

}  // namespace

std::optional<Design> without_last_steps(const Pins& pins, const Design& design) {
    const Stage& stage = *design.stages.back();
    const Field pinned = pins[stage.name];
    if (design.stages.size() == 1 || pinned["output_steps"] || pinned["gain_correction"].boolean(false) ||
        stage.response().blocks_dc)
        return std::nullopt;
    return neighbour(design, {{stage.name + ".output_steps", "[{shift = 0}]"}});
}

double misfit_of(Hunt& hunt, const Design& design, bool lacks_last_steps, std::size_t outputs) {
    constexpr double no_fit = 1000;
    const Opening& run = hunt.run;
    outputs = std::min(outputs, run.actual.size());
    if (static_cast<std::size_t>(design.output.values()) != run.whole.actual.width()) return no_fit;
    const Signal model = first_stream(design, run, outputs);
    hunt.work += chain_triggers(design).trigger(outputs) * design.stages.size() * design.output.streams + 64 * outputs;
    const Pairs pairs = pairs_of(model, run, lacks_last_steps);
    if (model.size() < outputs / 2 || pairs.actual.size() < least_pairs) return no_fit;
    const Line line(pairs);
    double misfit = 0;
    for (const double error : line.errors) misfit += std::log2(1 + error) / static_cast<double>(line.errors.size());
    misfit = std::min(0.5 + misfit, run.actual_is_complex ? 1 + rotated_misfit(model, run) : no_fit);
    const long double gain = lacks_last_steps ? std::ldexp(line.sign(), -line.shift()) : 1;
    for (const Rounding rounding : {Rounding::floor, Rounding::half_up, Rounding::zero})
        misfit = std::min(misfit, cell_misfit(pairs, gain, rounding));
    // Half a turn of a mixer fits as well with a negative gain, which hardware rarely has.
    return misfit + (line.gain < 0 ? 1e-4 : 0) + (has_shape_of(design, run.whole) ? 0 : 1e-3);
}

void try_last_steps(Hunt& hunt, const Design& design) {
    const Signal model = first_stream(design, hunt.run, std::min(hunt.run.actual.size(), most_fitted_outputs));
    const Pairs all = pairs_of(model, hunt.run, true);
    if (all.actual.size() < least_pairs) return;
    const Line line(all);
    Pairs pairs;
    for (std::size_t k = 0; k < all.actual.size(); ++k) {
        if (!line.holds(k)) continue;
        pairs.model.push_back(all.model[k]);
        pairs.actual.push_back(all.actual[k]);
    }
    if (std::abs(line.shift()) > 60) return;
    for (const bool multiplies : {false, true}) {
        for (const auto fit : {fit_one_step, fit_two_steps}) {
            for (const OpenSteps& steps : fit(pairs.model, pairs.actual, {line.sign(), line.shift(), multiplies})) {
                if (!hunt.referee.is_done()) try_endings(hunt, design, steps);
            }
            if (hunt.referee.is_done()) return;
        }
    }
    // Error feedback takes a value out of its cell. The others are near misses, to show the user.
    for (const bool feeds_back : {true, false}) {
        for (std::size_t k = 0; k < rounding_names.size() && !hunt.referee.is_done(); ++k) {
            OutputStep step{line.sign(), line.shift(), static_cast<Rounding>(k)};
            step.error_feedback = feeds_back;
            if (line.limit < 8 ? step.shift > 0 || k == 0 : k == 0 && !feeds_back) try_endings(hunt, design, {step});
        }
    }
}

}  // namespace qddc
