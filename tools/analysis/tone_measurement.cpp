#include "analysis/tone_measurement.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <set>
#include <utility>
#include <variant>

#include "analysis/power_spectrum.h"
#include "analysis/sine_fit.h"
#include "analysis/spectrum_lines.h"

namespace qddc {
namespace {

constexpr long lobe_bins = PowerSpectrum::lobe_bins;
constexpr long line_bins = PowerSpectrum::line_bins;
constexpr std::size_t min_samples = 64;
constexpr std::size_t max_spurs = 10;

/// A line that peaks within so many bins of those taken out with the tone or with DC loses part of its power to them.
constexpr long skirt_bins = 2;

/// Nearer to DC than this, a tone cannot be told from its own harmonics.
constexpr long min_cycles = 5;

/// A tone whose amplitude strays further than this from its mean is a burst.
constexpr double max_amplitude_change = 0.5;

constexpr const char* no_steady_tone = "the record holds no steady tone";

/// A record's spectrum after its tone and its DC were fitted and taken out, so that neither leaks.
struct Remainder {
    SineFit fit;
    PowerSpectrum spectrum;
    std::vector<double> floor;
    long tone_bin = 0;
    long radius = 0;  ///< So many bins on each side belong to the tone, to DC, and to each harmonic.
};

/// Takes out the tone at `peak`, or says why there is none.
std::variant<Remainder, std::string> take_out_tone(const Record& record, SpectrumAnalyser& analyser,
                                                   const PowerSpectrum& spectrum, long peak) {
    const long from_dc = std::abs(peak - spectrum.dc_bin);
    const double power = spectrum.power_around(peak, line_bins);
    if (from_dc < min_cycles) {
        return fmt::format(
            "the record holds no tone of {} cycles or more that is stronger than its drift; move the tone away from "
            "DC, or take more samples",
            min_cycles);
    }
    if (!record.complex && peak >= spectrum.size() - line_bins)
        return "the strongest line is at half the sample rate, where its level depends on its phase";

    Remainder rest;
    rest.fit = fit_sine(record, analyser.weights(), spectrum.line_hz(peak));
    rest.spectrum = analyser.spectrum(rest.fit.residual);
    rest.floor = rest.spectrum.noise_floor();
    rest.tone_bin = peak;
    rest.radius = std::min(lobe_bins, (from_dc - 1) / 2);
    const bool is_line = std::norm(rest.fit.amplitude) > power / 2 && stands_out(spectrum, rest.floor, peak, power);
    if (!is_line || amplitude_change(rest.fit) > max_amplitude_change) return no_steady_tone;
    return rest;
}

/// Of the lines expected at a spur's place, the one that is predicted to be strongest, if that is strong enough.
void explain(Spur& spur, const std::vector<ExpectedLine>& lines, const Record& record, double bin_hz) {
    constexpr double tolerance_db = 12;
    double best_dbfs = -HUGE_VAL;
    for (const ExpectedLine& line : lines) {
        const double apart_hz = std::remainder(record.folded(line.frequency_hz) - spur.frequency_hz, record.rate_hz);
        const double level_dbfs = line.level_dbfs.value_or(spur.level_dbfs - tolerance_db);
        if (std::abs(apart_hz) > 1.5 * bin_hz || level_dbfs < spur.level_dbfs - tolerance_db || level_dbfs <= best_dbfs)
            continue;
        best_dbfs = level_dbfs;
        spur.cause = line.cause;
        spur.detail = line.detail;
    }
}

/// The power in a band, from which lines are removed one by one. Each leaves the noise floor behind. A line just inside
/// an edge counts whole.
class Band {
public:
    Band(const Remainder& rest, double edge_hz) : floor_(rest.floor), spectrum_(rest.spectrum), edge_hz_(edge_hz) {
        std::tie(first_, last_) = spectrum_.band(edge_hz);
        for (const long bin : lines_at_edges(spectrum_, floor_, edge_hz)) {
            if (!is_inside(spectrum_.line_hz(bin), edge_hz, spectrum_)) continue;
            first_ = std::clamp(bin - line_bins, 0L, first_);
            last_ = std::clamp(bin + line_bins, last_, spectrum_.size() - 1);
        }
    }

    bool holds(long bin) const { return bin >= first_ && bin <= last_; }
    double power() const {
        return std::accumulate(spectrum_.power.begin() + first_, spectrum_.power.begin() + last_ + 1, 0.0);
    }
    double width_hz() const { return static_cast<double>(last_ - first_ + 1) * spectrum_.bin_hz; }
    const PowerSpectrum& spectrum() const { return spectrum_; }

    void remove(long bin, long radius) {
        for (const long k : spectrum_.around(bin, radius)) spectrum_.power[k] = floor_[k];
    }

    long strongest() const { return spectrum_.strongest_line(edge_hz_); }

    std::vector<long> lines() const { return prominent_lines(spectrum_, floor_, first_, last_); }

private:
    const std::vector<double>& floor_;
    PowerSpectrum spectrum_;
    double edge_hz_;
    long first_;
    long last_;
};

/// The power at the harmonics' places, and what stands out from the noise in the rest of their lobes.
std::pair<double, double> harmonic_power(const PowerSpectrum& spectrum, const Remainder& rest,
                                         const std::set<long>& centres) {
    std::set<long> counted;
    double at = 0, beside = 0;
    for (const long centre : centres) {
        for (const long k : spectrum.around(centre, std::min(line_bins, rest.radius)))
            at += counted.insert(k).second ? spectrum.power[k] : 0;
    }
    for (const long centre : centres) {
        double excess = 0;
        for (const long k : spectrum.around(centre, lobe_bins))
            excess += counted.insert(k).second ? spectrum.power[k] - rest.floor[k] : 0;
        if (stands_out(spectrum, rest.floor, centre, excess)) beside += excess;
    }
    return {at, beside};
}

ToneFigures figures_of(const Remainder& rest, double edge_hz, const LineCauses& causes,
                       std::vector<Warning>& warnings) {
    const Record& record = rest.fit.residual;
    const PowerSpectrum& spectrum = rest.spectrum;
    const auto lines = causes(record.folded(rest.fit.frequency_hz), spectrum.bin_hz);
    const double tone = std::norm(rest.fit.amplitude) + spectrum.power_around(rest.tone_bin, rest.radius);

    ToneFigures figures;
    figures.tone_hz = record.folded(rest.fit.frequency_hz);
    figures.level_dbfs = power_db(tone);
    Band band(rest, edge_hz);
    band.remove(spectrum.dc_bin, rest.radius);
    band.remove(rest.tone_bin, rest.radius);
    figures.sinad_db = power_db(tone / band.power());
    figures.sfdr_dbc = power_db(tone / band.spectrum().power_around(band.strongest(), line_bins));

    Band noise = band;
    std::set<long> centres;
    int hidden_harmonic = 0;
    for (const ExpectedLine& line : lines) {
        const long bin = spectrum.bin_of(record.folded(line.frequency_hz));
        if (line.harmonic == 0 || !band.holds(bin)) continue;
        const long apart = std::min(std::abs(bin - rest.tone_bin), std::abs(bin - spectrum.dc_bin));
        if (hidden_harmonic == 0 && apart <= rest.radius + skirt_bins) hidden_harmonic = line.harmonic;
        if (apart <= rest.radius) continue;
        centres.insert(bin);
        noise.remove(bin, lobe_bins);
    }
    const auto [harmonics, beside] = harmonic_power(band.spectrum(), rest, centres);
    figures.thd_dbc = centres.empty() && hidden_harmonic != 0 ? NAN : power_db((harmonics + beside) / tone);
    figures.snr_db = std::max(power_db(tone / noise.power()), figures.sinad_db);
    if (hidden_harmonic != 0) {
        warnings.push_back({"harmonic-hidden",
                            fmt::format("harmonic {} falls on or beside the tone or DC, so the figures miss some or "
                                        "all of it; choose a frequency far from any simple fraction of the rate",
                                        hidden_harmonic)});
    }
    if (beside > 0.02 * harmonics && beside > 0.1 * noise.power()) {
        warnings.push_back({"spur-beside-harmonic",
                            "a spur lies too near a harmonic to be told from it, so THD counts it and SNR does not; "
                            "take more samples, or move the tone"});
    }

    for (const long bin : band.lines()) {
        const double power = band.spectrum().power_around(bin, line_bins);
        // Below this, a line is the rounding of the doubles that measure it.
        if (figures.spurs.size() == max_spurs || power < 1e-22 * tone) break;
        Spur& spur = figures.spurs.emplace_back(Spur{band.spectrum().line_hz(bin), power_db(power), "", ""});
        explain(spur, lines, record, spectrum.bin_hz);
        noise.remove(bin, lobe_bins);
    }
    figures.noise_density_dbfs_hz = power_db(noise.power() / noise.width_hz());
    return figures;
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

    // The two estimates also differ by chance, less so in a longer record.
    const double allowed_db = 1 + 40 / std::sqrt(length);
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

/// The record without the tones just outside the band, whose lobes would reach into it; nothing if there are none.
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
    long peak = spectrum.strongest_line(HUGE_VAL);
    auto found = take_out_tone(record, analyser, spectrum, peak);
    // A modulated blocker is no line, however high its peak.
    if (const auto* reason = std::get_if<std::string>(&found);
        reason != nullptr && *reason == no_steady_tone && bandwidth_hz > 0) {
        const long failed_peak = std::exchange(peak, spectrum.strongest_line(edge_hz));
        auto in_band = peak == failed_peak ? found : take_out_tone(record, analyser, spectrum, peak);
        if (std::holds_alternative<Remainder>(in_band)) found = std::move(in_band);
    }
    if (const auto* reason = std::get_if<std::string>(&found)) {
        warnings.push_back(no_spectrum(*reason));
        return std::nullopt;
    }

    ToneMeasurement measured{};
    measured.samples = analyser.length();
    measured.whole = figures_of(std::get<Remainder>(found), HUGE_VAL, causes, warnings);
    measured.sine_fit_sinad_db = sine_fit_sinad_db(record, measured, warnings);
    measured.bandwidth_hz = bandwidth_hz;
    if (bandwidth_hz == 0) return measured;

    const auto cleared = without_neighbours(record, analyser, spectrum, std::get<Remainder>(found).floor, edge_hz);
    const PowerSpectrum& seen = cleared ? cleared->spectrum : spectrum;
    const long band_peak = seen.strongest_line(edge_hz);
    if (cleared || band_peak != peak)
        found = take_out_tone(cleared ? cleared->fit.residual : record, analyser, seen, band_peak);
    if (const auto* rest = std::get_if<Remainder>(&found);
        rest != nullptr && is_inside(rest->fit.frequency_hz, edge_hz, seen)) {
        std::vector<Warning> of_band;
        measured.band = figures_of(*rest, edge_hz, causes, of_band);
        // Those of the same tone have been given already.
        if (band_peak == peak) return measured;
        for (const Warning& warning : of_band) warnings.push_back({warning.code, "in the band, " + warning.message});
    }
    return measured;
}

}  // namespace qddc
