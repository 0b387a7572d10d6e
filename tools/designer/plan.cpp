#include "designer/plan.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace qddc {

double PlannedFilter::gain() const {
    return is_cic() ? std::pow(ratio * delay, stages) : sum;
}

double PlannedFilter::at(double hz) const {
    const double half_angle = M_PI * hz / rate_hz;
    if (is_cic()) {
        const double below = ratio * delay * std::sin(half_angle);
        const double boxcar = std::abs(below) < 1e-9 ? 1 : std::abs(std::sin(ratio * delay * half_angle) / below);
        double gain = 1;
        for (int stage = 0; stage < stages; ++stage) gain *= boxcar;
        return gain;
    }
    // Clenshaw's recurrence, from the outermost pair of taps to the middle.
    const double cosine = std::cos(half_angle);
    const double turn = 4 * cosine * cosine - 2;
    double newer = 0;
    double older = 0;
    for (std::size_t k = 0; k < taps.size() / 2; ++k) older = std::exchange(newer, taps[k] + turn * newer - older);
    const bool has_middle = taps.size() % 2 == 1;
    return std::abs((has_middle ? taps[taps.size() / 2] + turn * newer - 2 * older : 2 * cosine * (newer - older)) /
                    sum);
}

void PlannedFilter::take_taps(const MinimaxFit& fit, Symmetry of_fit) {
    symmetry = of_fit;
    coefficients = fit.size();
    error = fit.error();
    taps = fit.taps();
    sum = std::accumulate(taps.begin(), taps.end(), 0.0);
}

std::string PlannedFilter::text(bool interpolates) const {
    if (is_cic()) {
        return fmt::format("CIC N={} {}={}{}", stages, interpolates ? 'L' : 'R', ratio,
                           delay > 1 ? fmt::format(" M={}", delay) : "");
    }
    if (form == Form::half_band) return fmt::format("{}-tap half-band", taps.size());
    return fmt::format("{}-tap FIR{}", taps.size(),
                       ratio > 1 ? fmt::format(" {}{}", interpolates ? 'x' : '/', ratio) : "");
}

double gain_at(const Plan& plan, std::size_t first, std::size_t end, double hz) {
    double gain = 1;
    for (std::size_t k = first; k < end; ++k) gain *= plan[k].at(hz);
    return gain;
}

double planned_multiplies(const Plan& plan) {
    double count = 0;
    for (const PlannedFilter& filter : plan) {
        // The scale of a FIR before the last is free, so one of its coefficients can be a power of two.
        const bool has_free_scale = filter.form == PlannedFilter::Form::fir && &filter != &plan.back();
        count = count * filter.ratio + std::max(filter.coefficients - (has_free_scale ? 1 : 0), 0);
    }
    return count;
}

std::vector<std::string> filter_names(const Plan& plan, bool interpolates) {
    std::vector<std::string> names;
    for (auto filter = plan.begin(); filter != plan.end(); ++filter) {
        const auto is_alike = [&](const PlannedFilter& other) { return other.form == filter->form; };
        const auto all = std::count_if(plan.begin(), plan.end(), is_alike);
        const auto before = std::count_if(plan.begin(), filter, is_alike);
        const char* stem = filter->is_cic() ? "cic" : filter->form == PlannedFilter::Form::fir ? "fir" : "hb";
        names.push_back(all == 1 ? stem : fmt::format("{}{}", stem, interpolates ? all - before : before + 1));
    }
    return names;
}

bool is_filter_name(const std::string& name) {
    const std::string stem = name.substr(0, name.find_last_not_of("0123456789") + 1);
    return stem == "cic" || stem == "fir" || stem == "hb" || name == "trim";
}

std::string plan_text(const Plan& plan, bool interpolates) {
    std::vector<std::string> parts;
    for (const PlannedFilter& filter : plan) parts.push_back(filter.text(interpolates));
    if (interpolates) std::reverse(parts.begin(), parts.end());
    return fmt::format("{}", fmt::join(parts, ", "));
}

}  // namespace qddc
