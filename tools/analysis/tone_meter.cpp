#include "analysis/tone_meter.h"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/spectrum_lines.h"

namespace qddc {
namespace {

constexpr std::size_t max_spurs = 10;

/// A line that peaks within so many bins of those taken out with the tone or with DC loses part of its power to them.
constexpr long skirt_bins = 2;

/// Below this share of the tone's power, a line is the rounding of the doubles that measure it.
constexpr double least_line_share = 1e-22;

/// The window leaks this share of a line's power, so that no noise below it can be seen.
constexpr double leaked_share = 1e-14;

/// The floor is given up only where that moves a figure by more than this, and by more than chance does.
constexpr double least_correction_db = 0.5;

/// The same where only the density moves. Among many weak spurs, either guess is a fair one.
constexpr double least_density_correction_db = 3;

/// A power that chance moves by more than this share of it, which is 1 dB, gives no figure.
constexpr double max_chance_share = 0.26;

/// DC, the tone and its harmonics, each once.
std::vector<double> known_frequencies(const Remainder& rest, const std::vector<ExpectedLine>& expected) {
    const Record& record = rest.fit.residual;
    std::vector<double> known_hz = {0, record.folded(rest.fit.frequency_hz)};
    for (const ExpectedLine& line : expected) {
        const double frequency_hz = record.folded(line.frequency_hz);
        const auto coincides = [&](double hz) { return std::abs(hz - frequency_hz) < 0.05 * rest.spectrum.bin_hz; };
        if (line.harmonic != 0 && std::none_of(known_hz.begin(), known_hz.end(), coincides))
            known_hz.push_back(frequency_hz);
    }
    return known_hz;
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

/// The power at the harmonics' places, and what stands out from the noise in the rest of their lobes.
std::pair<double, double> harmonic_power(const PowerSpectrum& spectrum, const std::vector<double>& noise,
                                         const std::set<long>& centres, long radius) {
    std::set<long> counted;
    double at = 0, beside = 0;
    for (const long centre : centres) {
        for (const long k : spectrum.around(centre, radius)) at += counted.insert(k).second ? spectrum.power[k] : 0;
    }
    for (const long centre : centres) {
        double excess = 0;
        for (const long k : spectrum.around(centre, lobe_bins))
            excess += counted.insert(k).second ? spectrum.power[k] - noise[k] : 0;
        if (stands_out(spectrum, noise, centre, excess)) beside += excess;
    }
    return {at, beside};
}

}  // namespace

/// The power in a band, from which lines are removed one by one. Each leaves the noise under it behind.
class ToneMeter::Band {
public:
    PowerSpectrum spectrum;
    BinRange bins;
    const std::vector<double>& noise;

    double power() const { return bins.sum(spectrum.power); }

    void remove(long bin, long radius, const std::set<long>& spared = {}) {
        for (const long k : spectrum.around(bin, radius)) {
            if (spared.count(k) == 0) spectrum.power[k] = noise[k];
        }
    }
};

/// A band's powers, for one guess at the noise under its lines.
struct ToneMeter::Reading {
    double all = 0;           ///< But for the tone and DC.
    double noise = 0;         ///< That, but for the harmonics.
    double smooth_noise = 0;  ///< That, but for the spurs.
    double harmonics = 0;
    double strongest_spur = 0;
    std::vector<Spur> spurs;
    std::vector<Warning> warnings;
};

ToneMeter::ToneMeter(const Remainder& rest, SpectrumAnalyser& analyser, const LineCauses& causes)
    : rest_(rest),
      analyser_(analyser),
      expected_(causes(rest.fit.residual.folded(rest.fit.frequency_hz), rest.spectrum.bin_hz)),
      known_hz_(known_frequencies(rest, expected_)),
      local_(rest.fit.residual, analyser, rest.floor, known_hz_) {
    const PowerSpectrum& spectrum = rest.spectrum;
    for (const long line : local_.other_lines()) {
        if (rest.bins_from_tone_or_dc(line) > rest.radius + 1) continue;
        for (const long k : spectrum.around(line, line_bins)) spared_.insert(k);
    }
    tone_power_ = std::norm(rest.fit.amplitude);
    for (const long k : spectrum.around(rest.tone_bin, rest.radius))
        tone_power_ += spared_.count(k) == 0 ? spectrum.power[k] : 0;
}

/// A line just inside an edge counts whole.
BinRange ToneMeter::bins_within(double edge_hz) const {
    const PowerSpectrum& spectrum = rest_.spectrum;
    BinRange bins = spectrum.band(edge_hz);
    for (const long bin : lines_at_edges(spectrum, rest_.floor, edge_hz)) {
        if (!is_inside(spectrum.line_hz(bin), edge_hz, spectrum)) continue;
        const double power = spectrum.power_around(bin, line_bins);
        if (!local_.is_line(bin, power) && !local_.is_cluster(bin, power)) continue;
        bins.first = std::clamp(bin - line_bins, 0L, bins.first);
        bins.last = std::clamp(bin + line_bins, bins.last, spectrum.size() - 1);
    }
    return bins;
}

/// SINAD needs the noise under the tone and DC, and the other figures that under every line.
bool ToneMeter::floor_is_contradicted(BinRange bins) const {
    std::vector<long> lines = local_.other_lines();
    for (const double frequency_hz : known_hz_) lines.push_back(rest_.spectrum.bin_of(frequency_hz));
    return local_.contradicts_floor({rest_.spectrum.dc_bin, rest_.tone_bin}, bins) ||
           local_.contradicts_floor(lines, bins);
}

/// Removes the harmonics from `noise`, and returns their power: 0 if none is in the band, and not a number if all are
/// hidden.
double ToneMeter::take_harmonics(const Band& all, Band& noise, std::vector<Warning>& warnings) const {
    std::set<long> centres;
    int hidden_harmonic = 0;
    for (const ExpectedLine& line : expected_) {
        const long bin = all.spectrum.bin_of(rest_.fit.residual.folded(line.frequency_hz));
        if (line.harmonic == 0 || !all.bins.holds(bin)) continue;
        const long apart = rest_.bins_from_tone_or_dc(bin);
        if (hidden_harmonic == 0 && apart <= rest_.radius + skirt_bins) hidden_harmonic = line.harmonic;
        if (apart <= rest_.radius) continue;
        centres.insert(bin);
        noise.remove(bin, lobe_bins);
    }
    const auto [at, beside] = harmonic_power(all.spectrum, all.noise, centres, std::min(line_bins, rest_.radius));
    if (hidden_harmonic != 0) {
        warnings.push_back({"harmonic-hidden",
                            fmt::format("harmonic {} falls on or beside the tone or DC, so the figures miss some or "
                                        "all of it; choose a frequency far from any simple fraction of the rate",
                                        hidden_harmonic)});
    }
    if (beside > 0.02 * at && beside > 0.1 * noise.power()) {
        warnings.push_back({"spur-beside-harmonic",
                            "a spur lies too near a harmonic to be told from it, so THD counts it and SNR does not; "
                            "take more samples, or move the tone"});
    }
    return centres.empty() && hidden_harmonic != 0 ? NAN : at + beside;
}

/// Removes the strongest lines from `noise`, and lists them.
std::vector<Spur> ToneMeter::take_spurs(const Band& all, Band& noise) const {
    std::vector<Spur> spurs;
    for (const long bin : prominent_lines(all.spectrum, rest_.floor, all.bins.first, all.bins.last)) {
        const double power = all.spectrum.power_around(bin, line_bins);
        if (spurs.size() == max_spurs || power < least_line_share * tone_power_) break;
        const bool is_line = local_.is_line(bin, power);
        if (!is_line && !local_.is_cluster(bin, power)) continue;
        Spur& spur = spurs.emplace_back(Spur{all.spectrum.line_hz(bin), power_db(power), "", ""});
        explain(spur, expected_, rest_.fit.residual, all.spectrum.bin_hz);
        // The noise under a cluster cannot be seen.
        for (const long k : all.spectrum.around(bin, lobe_bins))
            noise.spectrum.power[k] = (is_line ? all.noise : rest_.floor)[k];
    }
    return spurs;
}

/// The tone's fit takes in part of a spur within five bins, and nine tenths of one that is a bin away.
void ToneMeter::warn_of_close_spur(double strongest_spur, std::vector<Warning>& warnings) const {
    double close = local_.leftover(rest_.tone_bin);
    for (const long line : local_.other_lines()) {
        if (rest_.spectrum.bins_apart(line, rest_.tone_bin) < 5) close += rest_.spectrum.power_around(line, line_bins);
    }
    if (10 * close <= strongest_spur || close < least_line_share * tone_power_) return;
    warnings.push_back({"spur-beside-tone",
                        fmt::format("a spur, or the tone's own drift, of {:.1f} dBc or more lies too near the tone to "
                                    "be told from it, so SFDR, SNR and SINAD may be too high; take more samples",
                                    power_db(close / tone_power_))});
}

/// A line beats with its mirror beyond Fs/2, unless it lies exactly there.
void ToneMeter::warn_of_mirrored_spur(const std::vector<Spur>& spurs, std::vector<Warning>& warnings) const {
    const Record& record = rest_.fit.residual;
    const auto mirrored = std::find_if(spurs.begin(), spurs.end(), [&](const Spur& spur) {
        return rest_.spectrum.meets_its_mirror(rest_.spectrum.bin_of(spur.frequency_hz));
    });
    if (mirrored == spurs.end()) return;
    const PowerSpectrum beat = analyser_.spectrum(without_lines(record, analyser_.weights(), {record.rate_hz / 2}));
    const long last = beat.size() - 1;
    const double power = beat.power_around(last, lobe_bins);
    if (!stands_out(beat, rest_.floor, last, power) || power_db(power) < mirrored->level_dbfs - 60) return;
    warnings.push_back({"spur-beside-nyquist",
                        "a spur lies so near half the sample rate that it beats with its mirror, so its level, and any "
                        "figure that it limits, may be several dB off; take more samples, or move the tone"});
}

ToneMeter::Reading ToneMeter::read(double edge_hz, const std::vector<double>& noise_under_lines) const {
    Band all{rest_.spectrum, bins_within(edge_hz), noise_under_lines};
    all.remove(all.spectrum.dc_bin, rest_.radius, spared_);
    all.remove(rest_.tone_bin, rest_.radius, spared_);
    Band noise = all;

    Reading reading;
    reading.all = all.power();
    reading.strongest_spur = all.spectrum.power_around(all.spectrum.strongest_line(edge_hz), line_bins);
    reading.harmonics = take_harmonics(all, noise, reading.warnings);
    reading.noise = std::min(noise.power(), reading.all);
    reading.spurs = take_spurs(all, noise);
    reading.smooth_noise = noise.power();
    return reading;
}

/// By the floor, unless the local noise shows that to be wrong. Then a power that it cannot give either is not a
/// number.
ToneMeter::Reading ToneMeter::best_reading(double edge_hz, double chance_error) const {
    Reading by_floor = read(edge_hz, rest_.floor);
    if (!floor_is_contradicted(bins_within(edge_hz))) return by_floor;

    Reading local = read(edge_hz, local_.power());
    const auto differs = [&](double Reading::*power, double least_db = least_correction_db) {
        const double apart = std::abs(local.*power - by_floor.*power);
        return std::abs(power_db(local.*power / by_floor.*power)) > least_db && apart > chance_error &&
               apart > leaked_share * local.all;
    };
    const auto if_sure = [&](double power) { return chance_error > max_chance_share * power ? NAN : power; };
    if (differs(&Reading::all) || differs(&Reading::noise)) {
        for (double* power : {&local.all, &local.noise, &local.smooth_noise}) *power = if_sure(*power);
        local.strongest_spur = std::min(local.strongest_spur, by_floor.strongest_spur);
        return local;
    }
    if (differs(&Reading::smooth_noise, least_density_correction_db))
        by_floor.smooth_noise = if_sure(local.smooth_noise);
    return by_floor;
}

ToneFigures ToneMeter::figures(double edge_hz, std::vector<Warning>& warnings) const {
    const BinRange bins = bins_within(edge_hz);
    const double chance_error = local_.chance_error(bins);
    const Reading reading = best_reading(edge_hz, chance_error);
    const double width_hz = static_cast<double>(bins.last - bins.first + 1) * rest_.spectrum.bin_hz;

    ToneFigures figures;
    figures.tone_hz = rest_.fit.residual.folded(rest_.fit.frequency_hz);
    figures.level_dbfs = power_db(tone_power_);
    figures.snr_db = power_db(tone_power_ / reading.noise);
    figures.sinad_db = power_db(tone_power_ / reading.all);
    figures.sinad_error_db = power_db(1 + chance_error / reading.all);
    figures.sfdr_dbc = power_db(tone_power_ / reading.strongest_spur);
    figures.thd_dbc = power_db(reading.harmonics / tone_power_);
    figures.noise_density_dbfs_hz = power_db(reading.smooth_noise / width_hz);
    figures.spurs = reading.spurs;

    warnings.insert(warnings.end(), reading.warnings.begin(), reading.warnings.end());
    warn_of_close_spur(reading.strongest_spur, warnings);
    warn_of_mirrored_spur(figures.spurs, warnings);
    if (std::isnan(figures.sinad_db + figures.snr_db + figures.noise_density_dbfs_hz)) {
        warnings.push_back({"noise-unresolved",
                            "the noise lies in too few bins to be measured within 1 dB, so the figures that rest on it "
                            "are left out; take more samples"});
    }
    if (figures.sinad_db < 0) {
        warnings.push_back({"tone-below-noise",
                            fmt::format("SINAD is {:.1f} dB: noise and other signals outweigh the tone; check that it "
                                        "is the signal that you mean, or measure in a narrower band",
                                        figures.sinad_db)});
    }
    return figures;
}

}  // namespace qddc
