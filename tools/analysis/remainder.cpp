#include "analysis/remainder.h"

#include <algorithm>

#include "analysis/spectrum_lines.h"

namespace qddc {
namespace {

/// A tone whose amplitude strays further than this from its mean is a burst.
constexpr double max_amplitude_change = 0.5;

}  // namespace

std::variant<Remainder, NoTone> take_out_tone(const Record& record, SpectrumAnalyser& analyser,
                                              const PowerSpectrum& spectrum, long peak) {
    const long from_dc = std::abs(peak - spectrum.dc_bin);
    if (from_dc < min_tone_cycles) return NoTone::too_near_dc;
    if (spectrum.meets_its_mirror(peak)) return NoTone::at_half_the_rate;

    Remainder rest;
    rest.fit = fit_sine(record, analyser.weights(), spectrum.line_hz(peak));
    rest.spectrum = analyser.spectrum(rest.fit.residual);
    rest.floor = rest.spectrum.noise_floor();
    rest.tone_bin = peak;
    rest.radius = std::min(lobe_bins, (from_dc - 1) / 2);
    const double power = spectrum.power_around(peak, line_bins);
    const bool is_line = std::norm(rest.fit.amplitude) > power / 2 && stands_out(spectrum, rest.floor, peak, power);
    if (!is_line || amplitude_change(rest.fit) > max_amplitude_change) return NoTone::not_steady;
    return rest;
}

std::optional<Remainder> without_neighbours(const Record& record, SpectrumAnalyser& analyser,
                                            const PowerSpectrum& spectrum, const std::vector<double>& floor,
                                            double edge_hz) {
    std::optional<Remainder> cleared;
    for (const long bin : lines_at_edges(spectrum, floor, edge_hz)) {
        auto found = take_out_tone(cleared ? cleared->fit.residual : record, analyser,
                                   cleared ? cleared->spectrum : spectrum, bin);
        auto* rest = std::get_if<Remainder>(&found);
        if (rest != nullptr && !is_inside(rest->fit.frequency_hz, edge_hz, spectrum)) cleared = std::move(*rest);
    }
    return cleared;
}

}  // namespace qddc
