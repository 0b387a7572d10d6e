#include "analysis/tone_measurement.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <variant>

#include "analysis/power_spectrum.h"
#include "analysis/sine_fit.h"

namespace qddc {
namespace {

constexpr long lobe_bins = PowerSpectrum::lobe_bins;
constexpr long line_bins = PowerSpectrum::line_bins;
constexpr long floor_reach = 96;
constexpr std::size_t min_samples = 64;
constexpr std::size_t max_spurs = 10;

/// A line that peaks within so many bins of those taken out with the tone or with DC loses part of its power to them.
constexpr long skirt_bins = 2;

/// Nearer to DC than this, a tone cannot be told from its own harmonics.
constexpr long min_cycles = 5;

/// A tone whose amplitude strays further than this from its mean is a burst.
constexpr double max_amplitude_change = 0.5;

/// A line has so many times the power of the noise under it. Noise alone stays under 8 in a million bins.
constexpr double prominence = 12;

/// A record's spectrum after its tone and its DC were fitted and taken out, so that neither leaks.
struct Remainder {
    SineFit fit;
    PowerSpectrum spectrum;
    std::vector<double> floor;
    long tone_bin = 0;
    long radius = 0;  ///< So many bins on each side belong to the tone, to DC, and to each harmonic.
};

bool stands_out(const PowerSpectrum& spectrum, const std::vector<double>& floor, long bin, double power) {
    return power > prominence * floor[bin] * static_cast<double>(spectrum.around(bin, line_bins).size());
}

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
    if (!is_line || amplitude_change(rest.fit) > max_amplitude_change) return "the record holds no steady tone";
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

/// The power in a band, from which lines are removed one by one. Each leaves the noise floor behind.
class Band {
public:
    Band(const Remainder& rest, double edge_hz) : floor_(rest.floor), spectrum_(rest.spectrum), edge_hz_(edge_hz) {
        std::tie(first_, last_) = spectrum_.band(edge_hz);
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

    /// The peaks of the lines that stand out from the noise around them, the strongest first.
    std::vector<long> prominent_lines() const {
        std::vector<std::pair<double, long>> lines;
        for (long k = first_; k <= last_; ++k) {
            // At the edge of a band of noise, the floor on one side is far lower than on the other.
            const long noisier =
                std::max({k, std::max(k - floor_reach, 0L), std::min(k + floor_reach, spectrum_.size() - 1)},
                         [&](long a, long b) { return floor_[a] < floor_[b]; });
            if (spectrum_.power[k] <= prominence * floor_[noisier]) continue;
            const auto lobe = spectrum_.around(k, lobe_bins);
            const auto lower = [&](long a, long b) { return spectrum_.power[a] < spectrum_.power[b]; };
            const double power = spectrum_.power_around(k, line_bins);
            if (*std::max_element(lobe.begin(), lobe.end(), lower) == k &&
                stands_out(spectrum_, floor_, noisier, power))
                lines.emplace_back(power, k);
        }
        std::sort(lines.rbegin(), lines.rend());
        std::vector<long> bins(lines.size());
        std::transform(lines.begin(), lines.end(), bins.begin(), [](const auto& line) { return line.second; });
        return bins;
    }

private:
    const std::vector<double>& floor_;
    PowerSpectrum spectrum_;
    double edge_hz_;
    long first_;
    long last_;
};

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
    std::vector<long> harmonic_bins;
    int hidden_harmonic = 0;
    for (const ExpectedLine& line : lines) {
        const long bin = spectrum.bin_of(record.folded(line.frequency_hz));
        if (line.harmonic == 0 || !band.holds(bin)) continue;
        const long apart = std::min(std::abs(bin - rest.tone_bin), std::abs(bin - spectrum.dc_bin));
        if (hidden_harmonic == 0 && apart <= rest.radius + skirt_bins) hidden_harmonic = line.harmonic;
        if (apart <= rest.radius) continue;
        for (const long k : spectrum.around(bin, std::min(line_bins, rest.radius))) harmonic_bins.push_back(k);
        noise.remove(bin, lobe_bins);
    }
    std::sort(harmonic_bins.begin(), harmonic_bins.end());
    harmonic_bins.erase(std::unique(harmonic_bins.begin(), harmonic_bins.end()), harmonic_bins.end());
    double harmonics = 0;
    for (const long k : harmonic_bins) harmonics += band.spectrum().power[k];
    figures.thd_dbc = power_db(harmonics / tone);
    figures.snr_db = std::max(power_db(tone / noise.power()), figures.sinad_db);
    if (hidden_harmonic != 0) {
        warnings.push_back({"harmonic-hidden",
                            fmt::format("harmonic {} falls on or beside the tone or DC, so the figures miss some or "
                                        "all of it; choose a frequency far from any simple fraction of the rate",
                                        hidden_harmonic)});
    }

    for (const long bin : band.prominent_lines()) {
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
    const long peak = spectrum.strongest_line(HUGE_VAL);
    auto found = take_out_tone(record, analyser, spectrum, peak);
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

    const long band_peak = spectrum.strongest_line(bandwidth_hz / 2);
    if (band_peak != peak) found = take_out_tone(record, analyser, spectrum, band_peak);
    if (const auto* rest = std::get_if<Remainder>(&found);
        rest != nullptr && std::abs(rest->fit.frequency_hz) <= bandwidth_hz / 2) {
        std::vector<Warning> of_band;
        measured.band = figures_of(*rest, bandwidth_hz / 2, causes, of_band);
        // Those of the same tone have been given already.
        if (band_peak == peak) return measured;
        for (const Warning& warning : of_band) warnings.push_back({warning.code, "in the band, " + warning.message});
    }
    return measured;
}

}  // namespace qddc
