#include "verify/match/target.h"

#include <algorithm>
#include <cmath>

namespace qddc {
namespace {

/// The middle of the values that round to an output.
long double cell_centre(Sample output, Rounding rounding) {
    if (rounding == Rounding::floor) return output + 0.5L;
    return output + (rounding != Rounding::zero || output == 0 ? 0 : output > 0 ? 0.5L : -0.5L);
}

double fitted_gain(const Rows& rows, Rounding rounding) {
    long double x = 0;
    long double y = 0;
    long double xx = 0;
    long double xy = 0;
    for (std::size_t k = 0; k < rows.varied; ++k) {
        const auto sum = static_cast<long double>(rows.exact[k]);
        const long double centre = cell_centre(rows.output[k], rounding);
        x += sum;
        y += centre;
        xx += sum * sum;
        xy += sum * centre;
    }
    return static_cast<double>((xy - x * y / rows.varied) / (xx - x * x / rows.varied));
}

}  // namespace

Rows usable_rows(const Structure& structure, const Opening& run, const std::vector<Wide>& exact) {
    const std::size_t channels = run.actual_is_complex ? 2 : 1;
    const auto output = [&](std::size_t k) { return part(run.actual[k / channels], static_cast<int>(k % channels)); };
    std::vector<double> errors;
    Sample low = output(0);
    Sample high = low;
    for (std::size_t k = 0; k < exact.size(); ++k) {
        errors.push_back(static_cast<double>(output(k)) - structure.fit.gain * static_cast<double>(exact[k]));
        low = std::min(low, output(k));
        high = std::max(high, output(k));
    }
    const auto is_at_rail = [&](std::size_t k) { return output(k) == low || output(k) == high; };
    const auto is_repeat = [&](std::size_t k) { return output(k) == (k < channels ? 0 : output(k - channels)); };
    std::vector<double> typical;
    for (std::size_t k = 0; k < exact.size(); ++k) {
        if (!is_at_rail(k) && !is_repeat(k)) typical.push_back(errors[k]);
    }
    if (typical.empty()) return {};
    const auto median = typical.begin() + static_cast<std::ptrdiff_t>(typical.size() / 2);
    std::nth_element(typical.begin(), median, typical.end());

    Rows rows;
    for (const bool repeats : {false, true}) {
        rows.varied = rows.index.size();
        for (std::size_t k = 0; k < exact.size(); ++k) {
            // The rough gain's own error grows with the value.
            const double size = std::abs(static_cast<double>(output(k))) / structure.spread;
            const double tolerance = 2 + (10 + size) * (structure.fit.residual + 1e-12 * structure.spread);
            if (is_at_rail(k) || is_repeat(k) != repeats || std::abs(errors[k] - *median) > tolerance) continue;
            rows.index.push_back(k);
            rows.output.push_back(output(k));
            rows.exact.push_back(exact[k]);
        }
    }
    return rows;
}

std::vector<Target> targets_for(const Rows& rows, double rough_gain) {
    std::vector<Target> targets;
    const int sign = rough_gain < 0 ? -1 : 1;
    const int shift = static_cast<int>(-std::lround(std::log2(std::abs(rough_gain))));
    for (const bool multiplies : {false, true}) {
        for (const Rounding rounding : {Rounding::floor, Rounding::half_up, Rounding::zero}) {
            Target target{{sign, shift, multiplies},
                          multiplies ? fitted_gain(rows, rounding) : std::ldexp(sign, -shift),
                          rounding,
                          {}};
            for (std::size_t k = 0; k < rows.varied; ++k) {
                const long double scaled = static_cast<long double>(rows.exact[k]) * target.gain;
                target.off_centre.push_back(static_cast<double>(scaled - cell_centre(rows.output[k], rounding)));
            }
            if (std::isfinite(target.gain) && target.gain != 0) targets.push_back(std::move(target));
        }
    }
    return targets;
}

}  // namespace qddc
