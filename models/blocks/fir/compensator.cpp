#include "blocks/fir/compensator.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <numeric>

namespace qddc {
namespace {

constexpr double stopband_weight = 10;
/// Just enough to keep the gain small where nothing is asked of it.
constexpr double transition_weight = 1e-4;

/// The first half of the taps, the middle one included.
Eigen::VectorXd least_squares(const CompensatorGoal& goal) {
    const int half = (goal.taps + 1) / 2;
    const double rate_hz = goal.rate_hz;
    const double edge_hz = goal.edge_hz;
    const double stopband_hz = std::min(goal.stopband_hz, rate_hz / 2);
    Eigen::MatrixXd normal = Eigen::MatrixXd::Zero(half, half);
    Eigen::VectorXd wanted = Eigen::VectorXd::Zero(half);
    Eigen::VectorXd row(half);

    const auto add_band = [&](double low_hz, double high_hz, double weight, bool passes) {
        const int points = 4 * goal.taps + 64;
        for (int point = 0; point <= points && low_hz < high_hz; ++point) {
            const double frequency_hz = low_hz + (high_hz - low_hz) * point / points;
            const double gain = passes ? goal.response(frequency_hz) : 1;
            for (int k = 0; k < half; ++k) {
                const int span = goal.taps - 1 - 2 * k;
                row[k] = weight * gain * (span == 0 ? 1 : 2 * std::cos(M_PI * span * frequency_hz / rate_hz));
            }
            normal.noalias() += row * row.transpose();
            if (passes) wanted += weight * row;
        }
    };
    add_band(0, edge_hz, 1, true);
    add_band(edge_hz, stopband_hz, transition_weight, false);
    add_band(stopband_hz, rate_hz / 2, stopband_weight, false);
    return normal.ldlt().solve(wanted);
}

std::vector<std::int64_t> quantise(const std::vector<double>& taps, int fraction_bits) {
    const double scale = std::ldexp(1.0, fraction_bits) / std::accumulate(taps.begin(), taps.end(), 0.0);
    std::vector<std::int64_t> whole;
    whole.reserve(taps.size());
    for (const double tap : taps) whole.push_back(std::llround(tap * scale));
    // The middle takes up what rounding left over, so that the gain at DC is exact.
    const std::int64_t rest =
        (std::int64_t{1} << fraction_bits) - std::accumulate(whole.begin(), whole.end(), std::int64_t{0});
    whole[(whole.size() - 1) / 2] += rest / 2;
    whole[whole.size() / 2] += rest - rest / 2;
    return whole;
}

}  // namespace

std::optional<Compensator> design_compensator(const CompensatorGoal& goal) {
    const Eigen::VectorXd half = least_squares(goal);
    std::vector<double> taps(half.data(), half.data() + half.size());
    for (int k = goal.taps / 2 - 1; k >= 0; --k) taps.push_back(half[k]);

    const double limit = std::ldexp(1.0, goal.coefficient_bits - 1);
    const double peak = half.cwiseAbs().maxCoeff() / std::abs(std::accumulate(taps.begin(), taps.end(), 0.0));
    if (!(peak < limit)) return std::nullopt;
    for (int fraction_bits = std::ilogb(limit / peak); fraction_bits >= 1 - goal.taps % 2; --fraction_bits) {
        auto whole = quantise(taps, fraction_bits);
        if (std::all_of(whole.begin(), whole.end(), [&](auto c) { return std::abs(static_cast<double>(c)) < limit; })) {
            return Compensator{std::move(whole), fraction_bits};
        }
    }
    return std::nullopt;
}

}  // namespace qddc
