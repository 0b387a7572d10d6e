#include "analysis/local_noise.h"

#include <algorithm>

#include "analysis/sine_fit.h"
#include "analysis/spectrum_lines.h"

namespace qddc {
namespace {

/// The window ties neighbouring bins together, so that this many make one independent value. Fitting a line takes as
/// much of the noise with it, in a notch of the shape exp(-(distance / notch_bins)²).
constexpr double bins_per_value = 3.57;
constexpr double notch_bins = 2.01;

/// From this distance on, a line can be told from a known one and from that one's drift. What is nearer has its power
/// within `core_bins`.
constexpr double resolved_bins = 3.3;
constexpr long core_bins = 5;

/// The noise under a line is taken from at least so many bins' worth, and from no further than `farthest_bins`.
constexpr double least_evidence_bins = 5;
constexpr long farthest_bins = 96;

/// The floor stands unless it is off by so many standard deviations.
constexpr double least_deviations = 2.5;

/// A line has the power of so many bins of the noise beside it.
constexpr double least_line_bins = prominence * (2 * line_bins + 1);

/// What is left of a line with more than so many bins' worth of the noise beside it may well be its own phase noise.
constexpr double drift_bins = 24;

/// The bins within `radius` of any of `centres`, each once.
std::vector<long> bins_around(const PowerSpectrum& spectrum, const std::vector<long>& centres, long radius) {
    std::vector<long> bins;
    for (const long centre : centres) {
        for (const long k : spectrum.around(centre, radius)) bins.push_back(k);
    }
    std::sort(bins.begin(), bins.end());
    bins.erase(std::unique(bins.begin(), bins.end()), bins.end());
    return bins;
}

}  // namespace

LocalNoise::LocalNoise(const Record& record, SpectrumAnalyser& analyser, const std::vector<double>& floor,
                       const std::vector<double>& known_hz)
    : floor_(floor),
      seen_(analyser.spectrum(without_lines(record, analyser.weights(), known_hz))),
      kept_(floor.size(), 1),
      covered_(floor.size()) {
    for (const double frequency_hz : known_hz) note_fitted(frequency_hz, record);
    for (const long bin : prominent_lines(seen_, floor_, 0, seen_.size() - 1)) {
        const double line_hz = seen_.line_hz(bin);
        const auto hides_it = [&](double hz) {
            return std::abs(std::remainder(hz - line_hz, record.rate_hz)) < resolved_bins * seen_.bin_hz;
        };
        if (std::none_of(known_hz.begin(), known_hz.end(), hides_it) &&
            is_line(bin, seen_.power_around(bin, line_bins)))
            other_lines_.push_back(bin);
    }
    for (const long bin : other_lines_) cover(bin);
    for (const double frequency_hz : known_hz) {
        const long bin = seen_.bin_of(frequency_hz);
        const double left = power_left_at(bin);
        if (left > drift_bins * noise_beside(bin, left, core_bins)) cover(bin);
    }

    power_ = seen_.power;
    for (long k = 0; k < seen_.size(); ++k) {
        if (covered_[k]) {
            power_[k] = density_at(k);
        } else if (kept_[k] < 1) {
            power_[k] += (1 - kept_[k]) * density_at(k);
        }
    }
}

void LocalNoise::note_fitted(double frequency_hz, const Record& record) {
    for (const long k : seen_.around(seen_.bin_of(frequency_hz), lobe_bins)) {
        const double distance = std::remainder(seen_.frequency_hz(k) - frequency_hz, record.rate_hz) / seen_.bin_hz;
        kept_[k] *= 1 - std::exp(-std::pow(distance / notch_bins, 2));
    }
}

void LocalNoise::cover(long bin) {
    for (const long k : seen_.around(bin, lobe_bins)) covered_[k] = true;
}

/// The noise in a bin on the noisier side of a peak. A side counts as 0 if the peak falls away there as a line does:
/// by 40 dB, or into the floor, within three bins past its `radius`.
double LocalNoise::noise_beside(long bin, double power, long radius) const {
    const double foot = std::max(1e-4 * power, 3 * floor_[bin]);
    const auto noise_on = [&](long side) {
        Evidence beside;
        for (long past = 1; past <= 2 * lobe_bins && beside.bins <= lobe_bins; ++past) {
            const std::optional<long> k = seen_.neighbour(bin, side * (radius + past));
            if (!k) break;
            if (past <= 3 && kept_[*k] > 0.5 && seen_.power[*k] < foot * kept_[*k]) return 0.0;
            beside.power += seen_.power[*k];
            beside.bins += kept_[*k];
        }
        return beside.bins < 1 ? 0 : beside.power / beside.bins;
    };
    return std::max(noise_on(-1), noise_on(1));
}

bool LocalNoise::is_line(long bin, double power) const {
    return power > least_line_bins * noise_beside(bin, power, line_bins);
}

bool LocalNoise::is_cluster(long bin, double power) const {
    const auto noise_on = [&](long side) {
        std::vector<double> beside;
        for (long distance = line_bins + 1; distance <= 4 * lobe_bins; ++distance) {
            if (const auto k = seen_.neighbour(bin, side * distance)) beside.push_back(power_[*k]);
        }
        return beside.empty() ? 0 : noise_level(beside);
    };
    return power > least_line_bins * std::max(noise_on(-1), noise_on(1));
}

/// The power around a known line that is no other line's, if it stands out from the floor.
double LocalNoise::power_left_at(long bin) const {
    double power = 0;
    for (const long k : seen_.around(bin, core_bins)) {
        const auto owns_it = [&](long line) { return seen_.bins_apart(k, line) <= line_bins; };
        if (std::none_of(other_lines_.begin(), other_lines_.end(), owns_it)) power += seen_.power[k];
    }
    return stands_out(seen_, floor_, bin, power) ? power : 0;
}

double LocalNoise::leftover(long bin) const {
    const double power = power_left_at(bin);
    return power > least_line_bins * noise_beside(bin, power, core_bins) ? power : 0;
}

LocalNoise::Evidence LocalNoise::evidence_in(const std::vector<long>& bins) const {
    Evidence evidence;
    for (const long k : bins) {
        if (covered_[k]) continue;
        evidence.power += seen_.power[k];
        evidence.bins += kept_[k];
    }
    return evidence;
}

double LocalNoise::density_at(long bin) const {
    for (long radius = line_bins + 1; radius <= farthest_bins; radius += radius / 2) {
        const Evidence near = evidence_in(seen_.around(bin, radius));
        if (near.bins >= least_evidence_bins) return near.power / near.bins;
    }
    return floor_[bin];
}

bool LocalNoise::strays_from_floor(const std::vector<long>& bins) const {
    double expected = 0;
    double squares = 0;
    for (const long k : bins) {
        const double share = covered_[k] ? 0 : kept_[k] * floor_[k];
        expected += share;
        squares += share * share;
    }
    if (squares == 0) return false;
    // The cube root of a mean of exponential values is nearly Gaussian.
    const double variance = bins_per_value * squares / (expected * expected) / 9;
    const double root = std::cbrt(evidence_in(bins).power / expected);
    return std::abs(root - (1 - variance)) > least_deviations * std::sqrt(variance);
}

bool LocalNoise::contradicts_floor(const std::vector<long>& centres, BinRange band) const {
    std::vector<long> under = bins_around(seen_, centres, lobe_bins);
    under.erase(std::remove_if(under.begin(), under.end(), [&](long k) { return !band.holds(k); }), under.end());
    return strays_from_floor(under) || strays_from_floor(bins_around(seen_, under, 2 * lobe_bins));
}

double LocalNoise::chance_error(BinRange band) const {
    double squares = 0;
    for (long k = band.first; k <= band.last; ++k) {
        const long first = std::max(k - lobe_bins, band.first);
        const long last = std::min(k + lobe_bins, band.last);
        squares += std::pow(BinRange{first, last}.sum(power_) / static_cast<double>(last - first + 1), 2);
    }
    return std::sqrt(bins_per_value * squares);
}

}  // namespace qddc
