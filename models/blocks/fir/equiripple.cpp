#include "blocks/fir/equiripple.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace qddc {
namespace {

/// Past this many coefficients, rounding them one by one takes too long.
constexpr int most_rounded_in_turn = 64;

/// With more taps than its bits can use, a filter gains nothing and its equations lose their digits. So this tries ever
/// longer ones, and stops when the error is lost in the rounding.
std::optional<MinimaxFit> longest_useful_fit(const EquirippleGoal& goal, double& work) {
    const Symmetry symmetry = goal.is_half_band    ? Symmetry::half_band
                              : goal.taps % 2 == 1 ? Symmetry::odd
                                                   : Symmetry::even;
    const int most = goal.is_half_band ? (goal.taps + 1) / 4 : (goal.taps + 1) / 2;
    const Tolerances tolerances = tolerances_of(goal.filter);
    double finest = HUGE_VAL;
    for (const Tolerance& limit : tolerances.limits) {
        if (!std::isfinite(limit.wanted)) return std::nullopt;
        if (limit.width > 0) finest = std::min(finest, limit.tolerance);
    }
    std::optional<MinimaxFit> best;
    for (int size = 1;; size = std::min(size + 1 + size / 3, most)) {
        MinimaxFit fit(tolerances, symmetry, size, work);
        if (fit.solve(HUGE_VAL) && (!best || fit.error() < best->error())) best = std::move(fit);
        const bool is_exact = best && best->error() * finest < std::ldexp(0.01, -goal.coefficient_bits);
        if (size == most || is_exact) return best;
    }
}

/// Each to the nearest, and then those that were nearest to the other side move over until the sum is right.
std::vector<std::int64_t> rounded(const std::vector<double>& taps, double scale, std::optional<std::int64_t> sum) {
    std::vector<std::int64_t> whole(taps.size());
    std::transform(taps.begin(), taps.end(), whole.begin(), [&](double tap) { return std::llround(tap * scale); });
    std::int64_t rest = sum ? *sum - std::accumulate(whole.begin(), whole.end(), std::int64_t{0}) : 0;
    while (std::abs(rest) > 1) {
        const int way = rest > 0 ? 1 : -1;
        const auto lag = [&](std::size_t k) { return way * (taps[k] * scale - static_cast<double>(whole[k])); };
        std::size_t next = 0;
        for (std::size_t k = 1; k < taps.size() / 2; ++k) next = lag(k) > lag(next) ? k : next;
        whole[next] += way;
        whole[whole.size() - 1 - next] += way;
        rest -= 2 * way;
    }
    whole[whole.size() / 2] += rest;
    return whole;
}

}  // namespace

std::optional<Compensator> design_equiripple(const EquirippleGoal& goal) {
    double work = 0;
    const auto fit = longest_useful_fit(goal, work);
    if (!fit) return std::nullopt;
    const std::vector<double> taps = fit->taps();
    const double at_dc = goal.is_half_band ? 1 : std::accumulate(taps.begin(), taps.end(), 0.0);
    double peak = 0;
    for (const double tap : taps) peak = std::max(peak, std::abs(tap) * goal.gain / at_dc);
    const double limit = std::ldexp(1.0, goal.coefficient_bits - 1);
    if (!(at_dc > 0 && peak < limit)) return std::nullopt;

    const int least_bits = goal.is_half_band || goal.taps % 2 == 0 ? 1 : 0;
    for (int fraction_bits = std::ilogb(limit / peak); fraction_bits >= least_bits; --fraction_bits) {
        const std::int64_t sum = std::int64_t{goal.gain} << fraction_bits;
        const double scale = static_cast<double>(sum) / at_dc;
        MinimaxFit exact = *fit;
        if (!goal.is_half_band) exact.hold_gain_at_dc();
        const bool is_rounded = exact.size() <= most_rounded_in_turn && exact.round_in_turn(1 / scale, HUGE_VAL);
        auto whole =
            rounded(is_rounded ? exact.taps() : taps, scale, goal.is_half_band ? std::nullopt : std::optional(sum));
        if (std::any_of(whole.begin(), whole.end(), [&](auto c) { return std::abs(static_cast<double>(c)) >= limit; }))
            continue;
        whole.insert(whole.begin(), (goal.taps - whole.size()) / 2, 0);
        whole.resize(goal.taps);
        return Compensator{std::move(whole), fraction_bits};
    }
    return std::nullopt;
}

}  // namespace qddc
