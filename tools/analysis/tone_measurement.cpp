#include "analysis/tone_measurement.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "analysis/spectrum_lines.h"
#include "analysis/tone_meter.h"

namespace qddc {
namespace {

constexpr std::size_t min_samples = 64;

std::string text_of(NoTone reason) {
    switch (reason) {
        case NoTone::too_near_dc:
            return fmt::format(
                "the record holds no tone of {} cycles or more that is stronger than its drift; move the tone away "
                "from DC, or take more samples",
                min_tone_cycles);
        case NoTone::at_half_the_rate:
            return "the strongest line is at half the sample rate, where its level depends on its phase";
        case NoTone::not_steady: break;
    }
    return "the record holds no steady tone";
}

/// Takes out the strongest line. A modulated blocker is no line, however high its peak, so the band's is tried next.
std::variant<Remainder, NoTone> take_out_strongest(const Record& record, SpectrumAnalyser& analyser,
                                                   const PowerSpectrum& spectrum, double edge_hz) {
    const long peak = spectrum.strongest_line(HUGE_VAL);
    auto found = take_out_tone(record, analyser, spectrum, peak);
    const auto* reason = std::get_if<NoTone>(&found);
    if (reason == nullptr || *reason != NoTone::not_steady || edge_hz == 0) return found;
    const long band_peak = spectrum.strongest_line(edge_hz);
    if (band_peak == peak) return found;
    auto in_band = take_out_tone(record, analyser, spectrum, band_peak);
    return std::holds_alternative<Remainder>(in_band) ? in_band : found;
}

/// The window hides a record's ends and its lobe hides drift, but a plain fit counts both.
double sine_fit_sinad_db(const Record& record, const ToneMeasurement& measured, std::vector<Warning>& warnings) {
    const auto length = static_cast<double>(record.samples.size());
    const SineFit fit =
        fit_sine(record, std::vector<double>(record.samples.size(), 1 / length), measured.whole.tone_hz);
    double energy = 0, worst = 0;
    std::size_t worst_sample = 0;
    for (std::size_t n = 0; n < record.samples.size(); ++n) {
        const auto error = fit.residual.samples[n];
        const double square = error.real() * error.real() + error.imag() * error.imag();
        energy += square;
        if (square > worst) worst_sample = n;
        worst = std::max(worst, square);
    }
    const double sinad_db = power_db(std::norm(fit.amplitude) * record.full_scale_power() * length / energy);

    // The two estimates also differ by chance, less so where the noise fills more bins.
    const double allowed_db = 1 + std::max(40 / std::sqrt(length), 3 * measured.whole.sinad_error_db);
    if (std::abs(sinad_db - measured.whole.sinad_db) > allowed_db &&
        std::min(sinad_db, measured.whole.sinad_db) < 200) {
        warnings.push_back(
            {"methods-disagree", fmt::format("SINAD is {:.1f} dB by the FFT but {:.1f} dB by a sine fit: {}",
                                             measured.whole.sinad_db, sinad_db,
                                             worst > 100 * energy / length
                                                 ? fmt::format("sample {} of the record is a glitch", worst_sample)
                                                 : "the tone drifts, or the noise is not steady")});
    }
    return sinad_db;
}

/// Of the same tone's warnings, only the new ones are added.
void add_band_warnings(const std::vector<Warning>& of_band, bool same_tone, std::vector<Warning>& warnings) {
    for (const Warning& warning : of_band) {
        const auto is_alike = [&](const Warning& given) { return given.code == warning.code; };
        if (!same_tone || std::none_of(warnings.begin(), warnings.end(), is_alike))
            warnings.push_back({warning.code, "in the band, " + warning.message});
    }
}

}  // namespace

Warning no_spectrum(const std::string& reason) {
    return {"no-spectrum", "there are no spectrum figures: " + reason};
}

std::optional<ToneMeasurement> measure_tone(const Record& record, double bandwidth_hz, const LineCauses& causes,
                                            std::vector<Warning>& warnings) {
    if (record.samples.size() < min_samples) {
        warnings.push_back(no_spectrum(
            fmt::format("they need {} settled samples, and there are {}", min_samples, record.samples.size())));
        return std::nullopt;
    }
    SpectrumAnalyser analyser(record.samples.size());
    const auto& weights = analyser.weights();
    const auto dc = std::inner_product(weights.begin(), weights.end(), record.samples.begin(), std::complex<double>());
    const PowerSpectrum spectrum = analyser.spectrum(record, dc);
    const double edge_hz = bandwidth_hz / 2;
    const auto found = take_out_strongest(record, analyser, spectrum, edge_hz);
    if (const auto* reason = std::get_if<NoTone>(&found)) {
        warnings.push_back(no_spectrum(text_of(*reason)));
        return std::nullopt;
    }

    const auto& rest = std::get<Remainder>(found);
    const ToneMeter meter(rest, analyser, causes);
    ToneMeasurement measured{};
    measured.samples = analyser.length();
    measured.whole = meter.figures(HUGE_VAL, warnings);
    measured.dc_dbfs = power_db(std::norm(rest.fit.dc));
    measured.sine_fit_sinad_db = sine_fit_sinad_db(record, measured, warnings);
    measured.bandwidth_hz = bandwidth_hz;
    if (bandwidth_hz == 0) return measured;

    const auto cleared = without_neighbours(record, analyser, spectrum, rest.floor, edge_hz);
    const PowerSpectrum& seen = cleared ? cleared->spectrum : spectrum;
    const long band_peak = seen.strongest_line(edge_hz);
    std::vector<Warning> of_band;
    if (!cleared && band_peak == rest.tone_bin) {
        if (is_inside(rest.fit.frequency_hz, edge_hz, seen)) measured.band = meter.figures(edge_hz, of_band);
    } else {
        const auto in_band = take_out_tone(cleared ? cleared->fit.residual : record, analyser, seen, band_peak);
        const auto* own = std::get_if<Remainder>(&in_band);
        if (own != nullptr && is_inside(own->fit.frequency_hz, edge_hz, seen))
            measured.band = ToneMeter(*own, analyser, causes).figures(edge_hz, of_band);
    }
    add_band_warnings(of_band, band_peak == rest.tone_bin, warnings);
    return measured;
}

}  // namespace qddc
