#include "report/signal_plots.h"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/power_spectrum.h"
#include "analysis/spectrum_figures.h"

namespace qddc {
namespace {

constexpr long max_spectrum_points = 32768;
constexpr std::size_t max_waveform_points = 1024;

}  // namespace

FrequencyAxis::FrequencyAxis(double greatest_hz, bool has_rate) {
    const char* unit = has_rate ? "Hz" : "Fs";
    for (const char* larger : {"kHz", "MHz", "GHz"}) {
        if (greatest_hz < 1000 * hz) break;
        hz *= 1000;
        unit = larger;
    }
    label = fmt::format("frequency ({})", unit);
}

void add_spectrum_plot(Page& page, const Record& record, const std::optional<ToneMeasurement>& tone,
                       std::pair<double, double> band_hz, bool has_rate) {
    if (record.samples.size() < 16) return;
    const PowerSpectrum spectrum = SpectrumAnalyser(record.samples.size()).spectrum(record);
    const FrequencyAxis axis(record.rate_hz / 2, has_rate);

    // Each point is the greatest of its bins, so that no line is lost.
    const long bins = (spectrum.size() - 1) / max_spectrum_points + 1;
    std::vector<double> levels;
    for (long first = 0; first < spectrum.size(); first += bins) {
        const double power = *std::max_element(spectrum.power.begin() + first,
                                               spectrum.power.begin() + std::min(first + bins, spectrum.size()));
        levels.push_back(std::round(10 * std::max(power_db(power * spectrum.noise_bandwidth_bins), -300.0)) / 10);
    }
    std::vector<double> sorted = levels;
    std::sort(sorted.begin(), sorted.end());

    Plot plot;
    plot.x_label = axis.label;
    plot.y_label = "level (dBFS)";
    plot.x_first = (spectrum.frequency_hz(0) + static_cast<double>(bins - 1) / 2 * spectrum.bin_hz) / axis.hz;
    plot.x_step = static_cast<double>(bins) * spectrum.bin_hz / axis.hz;
    plot.y_range = {std::max(sorted[sorted.size() / 50], sorted.back() - 220) - 10, std::max(sorted.back(), 0.0) + 15};
    plot.series = {{"dBFS", levels}};
    if (band_hz.first < band_hz.second) plot.bands = {{band_hz.first / axis.hz, band_hz.second / axis.hz}};
    if (tone) {
        plot.marks = {{tone->whole.tone_hz / axis.hz, tone->whole.level_dbfs, "strongest tone"}};
        for (const Spur& spur : tone->whole.spurs)
            plot.marks.push_back({spur.frequency_hz / axis.hz, spur.level_dbfs, spur.cause});
    }
    page.plot(plot);
}

void add_tone_tables(Page& page, const ToneMeasurement& tone, bool has_rate) {
    const auto row = [&](const std::string& where, const ToneFigures& figures) -> std::vector<std::string> {
        return {where,
                frequency_text(figures.tone_hz, has_rate),
                decibel_text(figures.level_dbfs, "dBFS"),
                decibel_text(figures.snr_db, "dB"),
                decibel_text(figures.sinad_db, "dB"),
                decibel_text(figures.sfdr_dbc, "dBc"),
                decibel_text(figures.thd_dbc, "dBc"),
                bits_text(figures.enob()),
                has_rate ? decibel_text(figures.noise_density_dbfs_hz, "dBFS/Hz") : "n/a"};
    };
    std::vector<std::vector<std::string>> rows = {row("whole band", tone.whole)};
    if (tone.band) rows.push_back(row(frequency_text(tone.bandwidth_hz, has_rate), *tone.band));
    page.table({"Over", "Tone", "Level", "SNR", "SINAD", "SFDR", "THD", "ENOB", "Noise density"}, rows);

    rows.clear();
    for (const Spur& spur : tone.whole.spurs) {
        rows.push_back({frequency_text(spur.frequency_hz, has_rate), decibel_text(spur.level_dbfs, "dBFS"),
                        decibel_text(spur.level_dbfs - tone.whole.level_dbfs, "dBc"),
                        spur.cause.empty() ? "not explained" : spur.detail});
    }
    if (!rows.empty()) page.table({"Spur", "Level", "Against the tone", "Cause"}, rows);
}

void add_waveform(Page& page, const Record& record) {
    const std::size_t count = std::min(record.samples.size(), max_waveform_points);
    Plot plot;
    plot.x_label = "sample";
    plot.y_label = "fraction of full scale";
    plot.series = {{record.complex ? "I" : "value", {}}};
    if (record.complex) plot.series.push_back({"Q", {}});
    for (std::size_t n = 0; n < count; ++n) {
        plot.series[0].y.push_back(record.samples[n].real());
        if (record.complex) plot.series[1].y.push_back(record.samples[n].imag());
    }
    page.section("Waveform", fmt::format("The first {} samples.", count));
    page.plot(plot);
}

}  // namespace qddc
