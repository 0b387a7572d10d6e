#include "designer/quantising.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

#include "designer/fitting.h"

namespace qddc {
namespace {

using Form = PlannedFilter::Form;

/// The share of the allowed error that powers of two may use up. The rest is for rounding the other coefficients.
constexpr double thrift_share = 0.97;
constexpr std::size_t tried_a_step = 3;
constexpr int fruitless_lengths = 4;
constexpr int most_rounded_in_turn = 64;
constexpr double largest_coefficient = 0x1p31 - 1;

/// A fit, some of whose coefficients are held at 0 or at `unit` times a power of two.
struct ThriftyFit {
    MinimaxFit fit;
    Symmetry symmetry;
    double unit;

    int products() const {
        int count = 0;
        for (int k = 0; k < fit.size(); ++k) count += fit.held(k) ? 0 : 1;
        return count;
    }
    auto rank() const { return std::pair(products(), tap_count(symmetry, fit.size())); }
};

/// The tightest tolerance on the gain.
double finest_of(const Tolerances& tolerances) {
    double finest = HUGE_VAL;
    for (const Tolerance& limit : tolerances.limits)
        finest = limit.width > 0 ? std::min(finest, limit.tolerance) : finest;
    return finest;
}

/// Holds one more coefficient at a value that needs no multiplier: of those that seem to add least to the error, the
/// one that does. No power is less than `least`.
bool hold_one_more(ThriftyFit& thrifty, double least, double most_error) {
    const MinimaxFit& fit = thrifty.fit;
    std::vector<std::tuple<double, int, double>> options;
    for (int k = 0; k < fit.size(); ++k) {
        if (fit.held(k)) continue;
        const double value = fit.coefficient(k);
        const double lower = std::ldexp(thrifty.unit, std::ilogb(std::max(std::abs(value), least / 2) / thrifty.unit));
        for (const double magnitude : {lower < least ? 0 : lower, 2 * lower}) {
            const double rise = fit.least_rise(k, std::copysign(magnitude, value));
            if (fit.error() + rise <= most_error) options.emplace_back(rise, k, std::copysign(magnitude, value));
        }
    }
    std::sort(options.begin(), options.end());
    std::optional<MinimaxFit> best;
    for (std::size_t tried = 0; tried < std::min(options.size(), best ? tried_a_step : 4 * tried_a_step); ++tried) {
        MinimaxFit trial = fit;
        trial.hold(std::get<1>(options[tried]), std::get<2>(options[tried]));
        if (trial.solve(best ? best->error() : most_error)) best = std::move(trial);
    }
    if (best) thrifty.fit = std::move(*best);
    return best.has_value();
}

/// The taps as whole numbers, at the coarsest step that keeps the error within bounds.
std::optional<std::vector<double>> whole_taps(const ThriftyFit& thrifty, double finest, double most_error) {
    double coarsest = std::min(64 * finest, 0.5);
    for (int k = 0; k < thrifty.fit.size(); ++k) {
        if (const double held = thrifty.fit.held(k).value_or(0); held != 0)
            coarsest = std::min(coarsest, std::abs(held));
    }
    const auto is_wide = [](double tap) { return std::abs(tap) > largest_coefficient; };
    for (double step = std::ldexp(thrifty.unit, std::ilogb(coarsest / thrifty.unit)); step > 1e-11; step /= 2) {
        MinimaxFit fit = thrifty.fit;
        if (!(fit.size() <= most_rounded_in_turn ? fit.round_in_turn(step, most_error)
                                                 : fit.round_at_once(step, most_error)))
            continue;
        std::vector<double> taps = fit.taps();
        for (double& tap : taps) tap = std::round(tap / step);
        while (taps.size() > 2 && taps.front() == 0) taps = {taps.begin() + 1, taps.end() - 1};
        if (!(std::accumulate(taps.begin(), taps.end(), 0.0) > 0)) continue;
        while (std::all_of(taps.begin(), taps.end(), [](double tap) { return std::fmod(tap, 2) == 0; })) {
            for (double& tap : taps) tap /= 2;
        }
        if (std::any_of(taps.begin(), taps.end(), is_wide)) break;
        return taps;
    }
    return std::nullopt;
}

/// The values of the fit that may stand for a power of two. The last FIR's must give the chain its gain.
std::vector<double> units_for(const Specification& specification, const Plan& plan, std::size_t k,
                              const MinimaxFit& fit) {
    if (plan[k].form == Form::half_band) return {1};
    std::vector<double> units;
    if (k + 1 < plan.size()) {
        for (int place = 0; place < std::min(fit.size(), 3); ++place) {
            if (std::abs(fit.coefficient(place)) > 1e-3) units.push_back(std::abs(fit.coefficient(place)));
        }
        if (units.empty()) units = {1};
        return units;
    }
    double gain =
        specification.blocks_gain / static_cast<double>(specification.interpolates ? specification.demands.ratio : 1);
    for (std::size_t before = 0; before < k; ++before) gain *= plan[before].gain();
    const std::vector<double> taps = fit.taps();
    const double deviation = ripple_deviation(specification.demands.ripple_db);
    // A full-scale tone should fit the output at the top of the ripple, unless that takes the centre far from 0 dB.
    gain *= std::min(1 + deviation, 1.03 * std::accumulate(taps.begin(), taps.end(), 0.0));
    gain = std::ldexp(gain, -std::ilogb(gain));
    for (const double share : {0.999, 0.99, 0.981, 0.972}) units.push_back(gain / share);
    return units;
}

bool quantise_filter(const Specification& specification, Plan& plan, std::size_t k, double thrift, double& work) {
    PlannedFilter& filter = plan[k];
    const int shortest = filter.coefficients;
    const bool is_half_band = filter.form == Form::half_band;
    const int longest =
        std::min(thrift > 0 ? shortest + 3 + shortest / 3 : shortest + 1, max_designed_taps / (is_half_band ? 4 : 2));
    const Tolerances tolerances =
        tolerances_for(specification.demands, plan, k, tap_count(filter.symmetry, longest), work);
    const double finest = finest_of(tolerances);
    const double most_error = filter.extra_coefficients == 0 ? allowed_error : 1.2 * filter.error;
    const double deadline = work + thrift;

    std::vector<ThriftyFit> fits;
    for (int size = shortest, since_best = 0; size <= longest && since_best < fruitless_lengths; ++size, ++since_best) {
        for (const Symmetry symmetry : {Symmetry::odd, Symmetry::even, Symmetry::half_band}) {
            const bool is_wanted = work < deadline ? is_half_band == (symmetry == Symmetry::half_band)
                                                   : symmetry == filter.symmetry && fits.size() < 2;
            if (!is_wanted) continue;
            MinimaxFit fit(tolerances, symmetry, size, work);
            if (!fit.solve(most_error)) continue;
            for (const double unit : units_for(specification, plan, k, fit)) {
                ThriftyFit thrifty{fit, symmetry, unit};
                const double least = std::ldexp(unit, std::ilogb(finest / 2 / unit));
                while (work < deadline && hold_one_more(thrifty, least, thrift_share * most_error)) continue;
                const auto place = std::find_if(fits.begin(), fits.end(),
                                                [&](const auto& other) { return thrifty.rank() < other.rank(); });
                if (place == fits.begin()) since_best = 0;
                fits.insert(place, std::move(thrifty));
                if (fits.size() > tried_a_step) fits.pop_back();
                if (work >= deadline) break;
            }
        }
    }
    for (const ThriftyFit& thrifty : fits) {
        const auto taps = whole_taps(thrifty, finest, most_error);
        if (!taps) continue;
        filter.take_taps(thrifty.fit, thrifty.symmetry);
        filter.taps = *taps;
        filter.sum = std::accumulate(taps->begin(), taps->end(), 0.0);
        return true;
    }
    return false;
}

}  // namespace

std::optional<Plan> quantised_plan(const Specification& specification, Plan plan, double thrift, double& work) {
    bool has_changed = false;
    for (std::size_t k = 0; k < plan.size(); ++k) {
        if (plan[k].is_cic()) continue;
        if (has_changed && !fit_filter(specification.demands, plan, k, max_designed_taps, work)) return std::nullopt;
        if (!quantise_filter(specification, plan, k, k + 1 == plan.size() ? thrift : thrift / 4, work))
            return std::nullopt;
        has_changed = true;
    }
    return plan;
}

Plan roughly_quantised(Plan plan) {
    for (PlannedFilter& filter : plan) {
        for (double& tap : filter.taps) tap = std::round(std::ldexp(tap, 16));
        filter.sum = std::accumulate(filter.taps.begin(), filter.taps.end(), 0.0);
    }
    return plan;
}

}  // namespace qddc
