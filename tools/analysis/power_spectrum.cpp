#include "analysis/power_spectrum.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <unsupported/Eigen/FFT>

namespace qddc {
namespace {

constexpr double kaiser_beta = 20;
constexpr long floor_bins = 192;

std::size_t smooth_length(std::size_t most) {
    std::size_t best = 1;
    for (std::size_t fives = 1; fives <= most; fives *= 5) {
        for (std::size_t threes = fives; threes <= most; threes *= 3) {
            std::size_t length = threes;
            while (2 * length <= most) length *= 2;
            best = std::max(best, length);
        }
    }
    return best;
}

/// I0(β·sqrt(1 - x²)) for x from -1 to 1, from the Bessel function's power series.
std::vector<double> kaiser_window(std::size_t length) {
    std::array<double, 36> series{1};
    for (std::size_t k = 1; k < series.size(); ++k) {
        series[k] = series[k - 1] * kaiser_beta * kaiser_beta / static_cast<double>(4 * k * k);
    }
    std::vector<double> window(length);
    for (std::size_t n = 0; 2 * n < length; ++n) {
        const double x = static_cast<double>(2 * n + 1) / static_cast<double>(length) - 1;
        double sum = 0;
        for (auto term = series.rbegin(); term != series.rend(); ++term) sum = sum * (1 - x * x) + *term;
        window[n] = window[length - 1 - n] = sum;
    }
    return window;
}

}  // namespace

double BinRange::sum(const std::vector<double>& power) const {
    return std::accumulate(power.begin() + first, power.begin() + last + 1, 0.0);
}

long PowerSpectrum::bin_of(double frequency_hz) const {
    const long bin = dc_bin + std::lround(frequency_hz / bin_hz);
    return complex ? (bin % size() + size()) % size() : std::clamp(bin, 0L, size() - 1);
}

std::optional<long> PowerSpectrum::neighbour(long bin, long offset) const {
    const long k = bin + offset;
    if (k >= 0 && k < size()) return k;
    return complex ? std::optional((k % size() + size()) % size()) : std::nullopt;
}

long PowerSpectrum::bins_apart(long a, long b) const {
    return complex ? std::min(std::abs(a - b), size() - std::abs(a - b)) : std::abs(a - b);
}

std::vector<long> PowerSpectrum::around(long bin, long radius) const {
    std::vector<long> bins;
    bins.reserve(static_cast<std::size_t>(2 * radius + 1));
    for (long offset = -radius; offset <= radius; ++offset) {
        if (const auto k = neighbour(bin, offset)) bins.push_back(*k);
    }
    return bins;
}

double PowerSpectrum::power_around(long bin, long radius) const {
    double sum = 0;
    for (const long k : around(bin, radius)) sum += power[k];
    return sum;
}

BinRange PowerSpectrum::band(double edge_hz) const {
    const auto bins = static_cast<long>(std::min(edge_hz / bin_hz + 1e-9, static_cast<double>(size())));
    return {std::max(dc_bin - bins, 0L), std::min(dc_bin + bins, size() - 1)};
}

long PowerSpectrum::strongest_line(double edge_hz) const {
    const auto [first, last] = band(edge_hz);
    const double highest = *std::max_element(power.begin() + first, power.begin() + last + 1);
    long best = dc_bin;
    double best_power = 0;
    for (long distance = 0; distance <= std::max(dc_bin - first, last - dc_bin); ++distance) {
        for (const long k : {dc_bin + distance, dc_bin - distance}) {
            // Between two bins, a line's peak is 0.5 dB lower.
            if (k < first || k > last || power[k] <= 0.85 * highest) continue;
            if ((k > first && power[k - 1] > power[k]) || (k < last && power[k + 1] > power[k])) continue;
            if (power_around(k, line_bins) <= 1.002 * best_power) continue;
            best = k;
            best_power = power_around(k, line_bins);
        }
    }
    return best;
}

double PowerSpectrum::line_hz(long bin) const {
    // The bin at Fs/2 has no mirror, so a line there peaks beside it.
    if (meets_its_mirror(bin)) return frequency_hz(2 * power.back() > power[bin] ? size() - 1 : bin);
    double moment = 0;
    for (const long k : around(bin, line_bins))
        moment += std::remainder(k - bin, complex ? size() : 2 * size()) * power[k];
    return frequency_hz(bin) + moment / power_around(bin, line_bins) * bin_hz;
}

std::vector<double> PowerSpectrum::noise_floor() const {
    std::vector<double> floor(power.size());
    const long width = std::min(floor_bins, size()), step = floor_bins / 3;
    for (long first = 0; first < size(); first += step) {
        const auto start = power.begin() + std::clamp(first + step / 2 - width / 2, 0L, size() - width);
        std::fill_n(floor.begin() + first, std::min(step, size() - first), noise_level({start, start + width}));
    }
    return floor;
}

double noise_level(std::vector<double> power) {
    const auto middle = power.begin() + static_cast<long>(power.size() / 2);
    std::nth_element(power.begin(), middle, power.end());
    return *middle / std::log(2.0);
}

struct SpectrumAnalyser::Transform : Eigen::FFT<double> {};

SpectrumAnalyser::SpectrumAnalyser(std::size_t samples)
    : transform_(std::make_unique<Transform>()), window_(kaiser_window(smooth_length(samples))) {
    const double norm = std::sqrt(std::inner_product(window_.begin(), window_.end(), window_.begin(), 0.0));
    for (double& w : window_) {
        w /= norm;
        weights_.push_back(w * w);
    }
}

SpectrumAnalyser::~SpectrumAnalyser() = default;

PowerSpectrum SpectrumAnalyser::spectrum(const Record& record, std::complex<double> dc) {
    const auto n = static_cast<long>(length());
    std::vector<std::complex<double>> windowed(length()), bins;
    for (long k = 0; k < n; ++k) windowed[k] = (record.samples[k] - dc) * window_[k];
    transform_->fwd(bins, windowed);

    PowerSpectrum spectrum;
    spectrum.bin_hz = record.rate_hz / static_cast<double>(n);
    spectrum.complex = record.complex;
    spectrum.dc_bin = record.complex ? n / 2 : 0;
    spectrum.noise_bandwidth_bins =
        static_cast<double>(n) / std::pow(std::accumulate(window_.begin(), window_.end(), 0.0), 2);
    spectrum.power.resize(record.complex ? length() : length() / 2 + 1);
    const double scale = 1 / (static_cast<double>(n) * record.full_scale_power());
    for (long k = 0; k < spectrum.size(); ++k) {
        const bool has_mirror = !record.complex && k != 0 && 2 * k != n;
        const auto bin = bins[k >= spectrum.dc_bin ? k - spectrum.dc_bin : k - spectrum.dc_bin + n];
        spectrum.power[k] = (bin.real() * bin.real() + bin.imag() * bin.imag()) * scale * (has_mirror ? 2 : 1);
    }
    return spectrum;
}

}  // namespace qddc
