#include "designer/quantising.h"

#include <algorithm>
#include <array>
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
/// A filter with more coefficients holds several at a time, and grows by several.
constexpr int many_coefficients = 48;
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

/// The two values around this one that need no multiplier. No power is less than `least`.
std::array<double, 2> free_values_near(double value, double unit, double least) {
    const double lower = std::ldexp(unit, std::ilogb(std::max(std::abs(value), least / 2) / unit));
    return {std::copysign(lower < least ? 0 : lower, value), std::copysign(2 * lower, value)};
}

/// Holds the `count` coefficients that are nearest to such a value, if the error can bear it.
bool hold_nearest(ThriftyFit& thrifty, std::size_t count, double least, double most_error) {
    std::vector<std::tuple<double, int, double>> options;
    for (int k = 0; k < thrifty.fit.size(); ++k) {
        if (thrifty.fit.held(k)) continue;
        const double value = thrifty.fit.coefficient(k);
        const auto [lower, upper] = free_values_near(value, thrifty.unit, least);
        options.push_back(std::min(std::tuple(std::abs(value - lower), k, lower), {std::abs(value - upper), k, upper}));
    }
    if (options.size() < count) return false;
    std::sort(options.begin(), options.end());
    MinimaxFit trial = thrifty.fit;
    for (std::size_t k = 0; k < count; ++k) trial.hold(std::get<1>(options[k]), std::get<2>(options[k]));
    if (!trial.solve(most_error)) return false;
    thrifty.fit = std::move(trial);
    return true;
}

/// Holds one more coefficient at a value that needs no multiplier: of those that seem to add least to the error, the
/// one that does.
bool hold_one_more(ThriftyFit& thrifty, double least, double most_error) {
    const MinimaxFit& fit = thrifty.fit;
    std::vector<std::tuple<double, int, double>> options;
    for (int k = 0; k < fit.size(); ++k) {
        if (fit.held(k)) continue;
        for (const double value : free_values_near(fit.coefficient(k), thrifty.unit, least)) {
            const double rise = fit.least_rise(k, value);
            if (fit.error() + rise <= most_error) options.emplace_back(rise, k, value);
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

/// Looks among the lengths, symmetries and units of one FIR for the fit with the fewest products.
class Quantiser {
public:
    Quantiser(const Specification& specification, Plan& plan, std::size_t k, double thrift, double& work)
        : specification_(specification),
          plan_(plan),
          k_(k),
          work_(work),
          shortest_(filter().coefficients),
          longest_(std::min(shortest_ + (thrift > 0 ? 3 + std::min(shortest_ / 3, 8 + shortest_ / 8) : 1),
                            max_designed_taps / (filter().form == Form::half_band ? 4 : 2))),
          tolerances_(tolerances_for(specification.demands, plan, k, tap_count(filter().symmetry, longest_), work)),
          finest_(finest_of(tolerances_)),
          most_error_(filter().extra_coefficients == 0 ? allowed_error : 1.2 * filter().error),
          deadline_(work + thrift * std::clamp(shortest_ / 80.0, 1.0, 4.0)) {}

    bool run() {
        try_lengths();
        try_other_units();
        for (const ThriftyFit& thrifty : best_) {
            const auto taps = whole_taps(thrifty, finest_, most_error_);
            if (!taps) continue;
            filter().take_taps(thrifty.fit, thrifty.symmetry);
            filter().taps = *taps;
            filter().sum = std::accumulate(taps->begin(), taps->end(), 0.0);
            return true;
        }
        return false;
    }

private:
    /// A fit with nothing held, and the fewest products that it has led to.
    struct Start {
        MinimaxFit fit;
        Symmetry symmetry;
        std::vector<double> units;
        int products;
    };

    PlannedFilter& filter() { return plan_[k_]; }

    void try_lengths() {
        const bool is_long = shortest_ > many_coefficients;
        std::vector<Symmetry> symmetries = {filter().symmetry};
        if (filter().form == Form::fir && !is_long)
            symmetries.push_back(filter().symmetry == Symmetry::odd ? Symmetry::even : Symmetry::odd);
        for (int size = shortest_, since_best = 0; size <= longest_ && since_best < fruitless_lengths; ++since_best) {
            for (const Symmetry symmetry : symmetries) {
                if (work_ >= deadline_ && (symmetry != filter().symmetry || starts_.size() >= (is_long ? 1 : 2))) break;
                MinimaxFit fit(tolerances_, symmetry, size, work_);
                if (!fit.solve(most_error_)) continue;
                std::vector<double> units = units_for(specification_, plan_, k_, fit);
                Start& start = starts_.emplace_back(Start{std::move(fit), symmetry, std::move(units), size});
                // At its least length, a long filter has too little error to spare to be worth the work.
                if (try_unit(start, start.units[0], !is_long || size > shortest_)) since_best = 0;
            }
            size = std::max(std::min(size + (is_long ? shortest_ / 24 : 1), longest_), size + 1);
        }
    }

    void try_other_units() {
        std::stable_sort(starts_.begin(), starts_.end(), [](auto& a, auto& b) { return a.products < b.products; });
        for (Start& start : starts_) {
            for (std::size_t k = 1; k < start.units.size() && work_ < deadline_; ++k)
                try_unit(start, start.units[k], true);
        }
    }

    /// Returns whether that gave the best fit so far.
    bool try_unit(Start& start, double unit, bool holds) {
        ThriftyFit thrifty{start.fit, start.symmetry, unit};
        const double least = std::ldexp(unit, std::ilogb(finest_ / 2 / unit));
        const double most_error = thrift_share * most_error_;
        const auto goes_on = [&] { return holds && work_ < deadline_; };
        std::size_t batch = shortest_ > many_coefficients ? shortest_ / 6 : 1;
        while (batch > 1 && goes_on()) batch /= hold_nearest(thrifty, batch, least, most_error) ? 1 : 2;
        while (goes_on() && hold_one_more(thrifty, least, most_error)) continue;
        start.products = std::min(start.products, thrifty.products());
        const auto place =
            std::find_if(best_.begin(), best_.end(), [&](const auto& other) { return thrifty.rank() < other.rank(); });
        const bool is_best = place == best_.begin();
        best_.insert(place, std::move(thrifty));
        if (best_.size() > tried_a_step) best_.pop_back();
        return is_best;
    }

    const Specification& specification_;
    Plan& plan_;
    std::size_t k_;
    double& work_;
    int shortest_;
    int longest_;
    Tolerances tolerances_;
    double finest_;
    double most_error_;
    double deadline_;
    std::vector<Start> starts_;
    std::vector<ThriftyFit> best_;
};

}  // namespace

std::optional<Plan> quantised_plan(const Specification& specification, Plan plan, double thrift, double& work) {
    bool has_changed = false;
    for (std::size_t k = 0; k < plan.size(); ++k) {
        if (plan[k].is_cic()) continue;
        if (has_changed && !fit_filter(specification.demands, plan, k, max_designed_taps, work)) return std::nullopt;
        const double multiplies = plan[k].coefficients * plan[k].low_rate_hz() / specification.demands.low_hz();
        const double share = k + 1 == plan.size() ? 1 : std::clamp(multiplies / planned_multiplies(plan), 0.25, 1.0);
        if (!Quantiser(specification, plan, k, share * thrift, work).run()) return std::nullopt;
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
