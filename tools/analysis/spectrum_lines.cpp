#include "analysis/spectrum_lines.h"

#include <algorithm>

namespace qddc {
namespace {

constexpr long floor_reach = 96;

}  // namespace

bool stands_out(const PowerSpectrum& spectrum, const std::vector<double>& floor, long bin, double power) {
    return power > prominence * floor[bin] * static_cast<double>(spectrum.around(bin, line_bins).size());
}

std::vector<long> prominent_lines(const PowerSpectrum& spectrum, const std::vector<double>& floor, long first,
                                  long last) {
    std::vector<std::pair<double, long>> lines;
    for (long k = std::max(first, 0L); k <= std::min(last, spectrum.size() - 1); ++k) {
        // At the edge of a band of noise, the floor on one side is far lower than on the other.
        const long noisier =
            std::max({k, std::max(k - floor_reach, 0L), std::min(k + floor_reach, spectrum.size() - 1)},
                     [&](long a, long b) { return floor[a] < floor[b]; });
        if (spectrum.power[k] <= prominence * floor[noisier]) continue;
        const auto lobe = spectrum.around(k, lobe_bins);
        const auto lower = [&](long a, long b) { return spectrum.power[a] < spectrum.power[b]; };
        const double power = spectrum.power_around(k, line_bins);
        if (*std::max_element(lobe.begin(), lobe.end(), lower) == k && stands_out(spectrum, floor, noisier, power))
            lines.emplace_back(power, k);
    }
    std::sort(lines.rbegin(), lines.rend());
    std::vector<long> bins(lines.size());
    std::transform(lines.begin(), lines.end(), bins.begin(), [](const auto& line) { return line.second; });
    return bins;
}

std::vector<long> lines_at_edges(const PowerSpectrum& spectrum, const std::vector<double>& floor, double edge_hz) {
    const auto [first, last] = spectrum.band(edge_hz);
    std::vector<long> lines;
    if (first > 0) lines = prominent_lines(spectrum, floor, first - lobe_bins, first + lobe_bins);
    if (last == spectrum.size() - 1) return lines;
    for (const long bin : prominent_lines(spectrum, floor, last - lobe_bins, last + lobe_bins)) lines.push_back(bin);
    return lines;
}

bool is_inside(double frequency_hz, double edge_hz, const PowerSpectrum& spectrum) {
    return std::abs(frequency_hz) <= edge_hz + 0.01 * spectrum.bin_hz;
}

}  // namespace qddc
