#include "blocks/fir/tolerances.h"

#include <algorithm>
#include <cmath>

namespace qddc {
namespace {

constexpr double tolerances_a_lobe = 16;
/// Lobes are narrow beside a band's end, so this many of them have a finer grid.
constexpr double narrow_lobes = 3;
constexpr double finer = 3;
constexpr double least_points = 24;
/// Where the others reject enough by themselves, the FIR's gain stays below this multiple of that in the band.
constexpr double most_boost = 2;
/// The part of an image's limit that does not shrink with the error, since the FIR can do little about it.
constexpr double fixed_share = 0.7;
/// Of the most gain that a FIR may have, the share below which a limit is a stopband's.
constexpr double stopping_share = 0.15;

/// From 0 to half the rate, with the band's edge and every frequency onto which a step of the mask folds.
std::vector<double> grid_of(const FilterGoal& goal) {
    std::vector<double> ends = {0, goal.rate_hz / 2, std::min(goal.edge_hz, goal.rate_hz / 2)};
    for (const MaskStep& step : goal.mask) {
        if (step.from_hz <= goal.top_hz) ends.push_back(std::abs(std::remainder(step.from_hz, goal.rate_hz)));
    }
    std::sort(ends.begin(), ends.end());
    const double lobe_hz = goal.rate_hz / goal.length;
    std::vector<double> grid = {0};
    for (const double end_hz : ends) {
        const double start_hz = grid.back();
        if (end_hz - start_hz < 1e-12 * goal.rate_hz) continue;
        const double step_hz = std::min(lobe_hz / tolerances_a_lobe, (end_hz - start_hz) * finer / least_points);
        for (double hz = start_hz;;) {
            hz += std::min(hz - start_hz, end_hz - hz) < narrow_lobes * lobe_hz ? step_hz / finer : step_hz;
            if (hz > end_hz - step_hz / finer / 2) break;
            grid.push_back(hz);
        }
        grid.push_back(end_hz);
    }
    return grid;
}

/// The others' greatest gain at the images of `hz`, itself included, from `low_hz` to `high_hz`.
double strongest_image(const FilterGoal& goal, double hz, double low_hz, double high_hz, double& evaluations) {
    const double nearly = 1e-11 * (goal.rate_hz + low_hz);
    const double last_hz = std::min({high_hz, low_hz + goal.reach_hz, goal.top_hz}) + nearly;
    double most = 0;
    for (const double first_hz : {hz, -hz}) {
        double image_hz = first_hz + goal.rate_hz * std::ceil((low_hz - nearly - first_hz) / goal.rate_hz);
        for (; image_hz <= last_hz; image_hz += goal.rate_hz, ++evaluations)
            most = std::max(most, goal.others(image_hz));
    }
    return most;
}

/// The greatest gain of the FIR at `hz` that keeps all its images within the mask.
double masked_gain(const FilterGoal& goal, double hz, double& evaluations) {
    double gain = HUGE_VAL;
    for (auto step = goal.mask.begin(); step != goal.mask.end(); ++step) {
        const double to_hz = step + 1 == goal.mask.end() ? HUGE_VAL : step[1].from_hz;
        const double others = strongest_image(goal, hz, std::max(step->from_hz, goal.left_hz), to_hz, evaluations);
        gain = std::min(gain, std::min(step->gain, 1.0) / others);
    }
    return gain;
}

}  // namespace

double ripple_deviation(double ripple_db) {
    return std::tanh(ripple_db * std::log(10.0) / 40);
}

Tolerances tolerances_of(const FilterGoal& goal) {
    const double deviation = ripple_deviation(goal.ripple_db);
    const double from_hz = goal.mask.empty() ? HUGE_VAL : goal.mask.front().from_hz;
    const double nearly = 1e-11 * goal.rate_hz;
    const std::vector<double> grid = grid_of(goal);
    Tolerances all;
    std::vector<Tolerance> images;
    std::vector<Tolerance> ceilings;
    double most_gain = 0;
    for (std::size_t k = 0; k < grid.size(); ++k) {
        const double hz = grid[k];
        const double turns = hz / goal.rate_hz;
        const double width = (grid[std::min(k + 1, grid.size() - 1)] - grid[k - (k > 0 ? 1 : 0)]) / 2 / goal.rate_hz;
        // The mask is relative to the centre, whose gain may be the lowest in the band.
        const double masked = masked_gain(goal, hz, all.evaluations) * (1 - deviation);
        if (hz >= std::max(from_hz, goal.left_hz) - nearly && hz > goal.edge_hz + nearly) {
            all.limits.push_back({turns, 0, 0, std::min(masked, most_gain), width});
            continue;
        }
        if (hz <= goal.edge_hz + nearly) {
            const double wanted = 1 / goal.others(hz);
            most_gain = std::max(most_gain, most_boost * wanted);
            all.limits.push_back({turns, wanted, 0, wanted * deviation, width});
            all.leaks |= masked < wanted * (1 - deviation);
        } else {
            // Before the mask starts, the chain stays below the lowest gain in the band.
            const double others =
                strongest_image(goal, hz, std::max(goal.edge_hz, goal.left_hz), from_hz, all.evaluations);
            ceilings.push_back(others * most_gain > 1 ? Tolerance{turns, 0, 1 / others, -deviation / others}
                                                      : Tolerance{turns, 0, most_gain});
        }
        // A FIR with next to no stopband of its own has one where its images must be rejected.
        if (from_hz > 0.45 * goal.rate_hz && hz > goal.edge_hz + nearly && masked < stopping_share * most_gain) {
            all.limits.push_back({turns, 0, 0, masked, width});
            continue;
        }
        if (masked < most_gain) images.push_back({turns, 0, fixed_share * masked, (1 - fixed_share) * masked});
    }
    all.limits.insert(all.limits.end(), ceilings.begin(), ceilings.end());
    if (!all.leaks) all.limits.insert(all.limits.end(), images.begin(), images.end());
    return all;
}

}  // namespace qddc
