#include "designer/fitting.h"

#include <algorithm>
#include <cmath>

#include "designer/outlines.h"

namespace qddc {
namespace {

using Form = PlannedFilter::Form;

/// The last FIR flattens the band, so those before it need not.
constexpr double early_ripple_db = 3;
constexpr double early_half_band_ripple_db = 0.8;
constexpr int level_points = 32;
/// Past so many coefficients, a fit takes long and one more or less matters little.
constexpr int long_filter = 96;

/// Halfway between the extremes of the gain that the first `count` filters have in the band.
double middle_gain(const Demands& demands, const Plan& plan, std::size_t count) {
    double least = 1;
    double most = 1;
    for (int point = 1; point <= level_points; ++point) {
        const double gain = gain_at(plan, 0, count, demands.edge_hz * point / level_points);
        least = std::min(least, gain);
        most = std::max(most, gain);
    }
    return (least + most) / 2;
}

/// Gallops from the guess to a length that meets the limits and one that does not, and then halves the gap.
std::optional<MinimaxFit> shortest_fit(const Tolerances& tolerances, Symmetry symmetry, int guess, int most,
                                       double& work) {
    std::optional<MinimaxFit> best;
    int too_few = 0;
    int size = std::min(guess, most);
    for (int step = guess < most ? 1 + std::min(size / 16, 8) : 1; size > too_few; step *= 2) {
        MinimaxFit fit(tolerances, symmetry, size, work);
        if (fit.solve(allowed_error)) {
            best = std::move(fit);
        } else {
            too_few = size;
        }
        if (best && best->size() - too_few <= 1 + best->size() / long_filter) break;
        size = !best                             ? std::min(size + step, most)
               : too_few == 0 && size - step > 0 ? size - step
                                                 : (too_few + best->size()) / 2;
    }
    return best;
}

}  // namespace

Tolerances tolerances_for(const Demands& demands, const Plan& plan, std::size_t k, double taps, double& work) {
    const PlannedFilter& filter = plan[k];
    FilterGoal goal{filter.rate_hz, demands.edge_hz, demands.ripple_db, {}, {}, taps + 2, demands.high_hz / 2};
    for (const auto& [from_hz, rejection_db] : demands.mask)
        goal.mask.push_back({from_hz, std::pow(10, -rejection_db / 20)});
    // From one multiple of its output rate to the next, a CIC's lobes only fall.
    goal.reach_hz = plan[0].is_cic() ? plan[0].low_rate_hz() : demands.high_hz;
    double cost = 0;
    for (std::size_t before = 0; before < k; ++before) {
        const PlannedFilter& other = plan[before];
        const double length = other.is_cic() ? other.ratio * other.delay : static_cast<double>(other.taps.size());
        goal.length += length * filter.rate_hz / other.rate_hz;
        cost += 80 + 2 * static_cast<double>(other.taps.size());
    }
    const auto before = [&](double hz) { return gain_at(plan, 0, k, hz); };
    if (k + 1 == plan.size()) {
        const double level = filter.form == Form::half_band ? middle_gain(demands, plan, k) : 1;
        goal.others = [&, level](double hz) { return before(hz) / level; };
    } else {
        // The later filters will turn what they are given into the expected shape.
        const double most_boost = 1 / before(demands.edge_hz);
        goal.others = [&, most_boost](double hz) {
            const double folded_hz = std::abs(std::remainder(hz, filter.low_rate_hz()));
            const double later = expected_gain(demands, folded_hz) / before(folded_hz);
            return before(hz) * (folded_hz > demands.edge_hz ? std::min(later, most_boost) : later);
        };
        goal.ripple_db = filter.form == Form::half_band ? early_half_band_ripple_db : early_ripple_db;
        goal.left_hz = filter.low_rate_hz() / 2;
        goal.length += 8 * filter.ratio;
        cost = 2 * cost + 150;
    }
    Tolerances tolerances = tolerances_of(goal);
    work += tolerances.evaluations * cost + 200 * static_cast<double>(tolerances.limits.size() * goal.mask.size());
    return tolerances;
}

bool fit_filter(const Demands& demands, Plan& plan, std::size_t k, int most, double& work) {
    PlannedFilter& filter = plan[k];
    const bool is_half_band = filter.form == Form::half_band;
    const int taps_each = is_half_band ? 4 : 2;
    const int guess =
        std::max(filter.coefficients > 0 ? filter.coefficients : static_cast<int>(filter.guessed_taps) / taps_each, 1);
    most = std::min({most, 2 * guess + 8, max_designed_taps / taps_each});
    if (most < 1) return false;
    const Tolerances tolerances =
        tolerances_for(demands, plan, k, taps_each * std::min(1.25 * guess + 2, 1.0 * most), work);
    if (tolerances.leaks) return false;

    Symmetry symmetry = is_half_band ? Symmetry::half_band : Symmetry::even;
    auto fit = shortest_fit(tolerances, symmetry, guess, most, work);
    if (!is_half_band && !(fit ? fit->size() > long_filter : guess > long_filter)) {
        auto odd = shortest_fit(tolerances, Symmetry::odd, fit ? fit->size() : guess, fit ? fit->size() : most, work);
        if (odd && (!fit || odd->size() < fit->size() || odd->size() == 1 || odd->error() < fit->error())) {
            fit = std::move(odd);
            symmetry = Symmetry::odd;
        }
    }
    if (fit && filter.extra_coefficients != 0) {
        if (fit->size() + filter.extra_coefficients < 1) return false;
        fit = MinimaxFit(tolerances, symmetry, fit->size() + filter.extra_coefficients, work);
        if (!fit->solve(HUGE_VAL)) return false;
    }
    if (fit) filter.take_taps(*fit, symmetry);
    return fit && filter.sum > 0;
}

std::optional<Plan> fitted_plan(const Demands& demands, Plan plan, double most_multiplies, double& work) {
    double left = most_multiplies;
    for (std::size_t k = 0; k < plan.size(); ++k) {
        if (plan[k].is_cic()) continue;
        const double outputs = plan[k].low_rate_hz() / demands.low_hz();
        const int free = plan[k].form == Form::fir && k + 1 < plan.size() ? 1 : 0;
        if (!fit_filter(demands, plan, k, static_cast<int>(std::min(left / outputs, 1e6)) + free, work))
            return std::nullopt;
        left -= (plan[k].coefficients - free) * outputs;
    }
    if (plan.size() > 1 && plan.back().ratio == 1 && plan.back().taps.size() == 1) {
        if (!plan[plan.size() - 2].is_cic()) return std::nullopt;
        plan.pop_back();
    }
    return plan;
}

}  // namespace qddc
