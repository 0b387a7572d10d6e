#include "analysis/spectrum_figures.h"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "figures/design_figures.h"
#include "text/quantity.h"

namespace qddc {
namespace {

constexpr std::size_t printed_spurs = 3;

Json figures_json(const ToneFigures& figures, double rate_hz, bool has_rate) {
    const auto if_rate = [&](double value) { return has_rate ? figure(value) : Json(); };
    Json spurs = Json::array();
    for (const Spur& spur : figures.spurs) {
        spurs.push_back({{"frequency_hz", if_rate(spur.frequency_hz)},
                         {"cycles_per_sample", spur.frequency_hz / rate_hz},
                         {"level_dbfs", spur.level_dbfs},
                         {"level_dbc", spur.level_dbfs - figures.level_dbfs},
                         {"cause", spur.cause.empty() ? Json() : Json(spur.cause)},
                         {"detail", spur.cause.empty() ? Json() : Json(spur.detail)}});
    }
    return {{"tone_hz", if_rate(figures.tone_hz)},
            {"tone_cycles_per_sample", figures.tone_hz / rate_hz},
            {"level_dbfs", figure(figures.level_dbfs)},
            {"snr_db", figure(figures.snr_db)},
            {"sinad_db", figure(figures.sinad_db)},
            {"sfdr_dbc", figure(figures.sfdr_dbc)},
            // -∞, for no harmonic at all, is printed as null too, but meets a study's requirement.
            {"thd_dbc", figures.thd_dbc},
            {"enob", figure(figures.enob())},
            {"enob_full_scale", figure(figures.enob_full_scale())},
            {"noise_density_dbfs_hz", if_rate(figures.noise_density_dbfs_hz)},
            {"spurs", spurs}};
}

std::string tone_text(const ToneFigures& figures, bool has_rate) {
    return fmt::format("{} at {}", frequency_text(figures.tone_hz, has_rate), decibel_text(figures.level_dbfs, "dBFS"));
}

std::string ratios_text(const ToneFigures& figures) {
    return fmt::format("SNR {}, SINAD {}, SFDR {}, THD {}, ENOB {}", decibel_text(figures.snr_db, "dB"),
                       decibel_text(figures.sinad_db, "dB"), decibel_text(figures.sfdr_dbc, "dBc"),
                       decibel_text(figures.thd_dbc, "dBc"), bits_text(figures.enob()));
}

}  // namespace

std::string frequency_text(double frequency_hz, bool has_rate) {
    if (!has_rate) return fmt::format("{:.6g} Fs", frequency_hz);
    return format_hz(std::stod(fmt::format("{:.6g}", frequency_hz)));
}

std::string decibel_text(double value, const char* unit) {
    return std::isfinite(value) ? fmt::format("{:.1f} {}", value, unit) : "n/a";
}

std::string bits_text(double bits) {
    return std::isfinite(bits) ? fmt::format("{:.2f}", bits) : "n/a";
}

Json spectrum_json(const std::optional<ToneMeasurement>& tone, const Record& record, bool has_rate) {
    if (!tone) return nullptr;
    Json json = figures_json(tone->whole, record.rate_hz, has_rate);
    json["samples"] = tone->samples;
    json["dc_dbfs"] = figure(tone->dc_dbfs);
    json["sine_fit_sinad_db"] = figure(tone->sine_fit_sinad_db);
    json["band"] = tone->band ? figures_json(*tone->band, record.rate_hz, has_rate) : Json();
    if (tone->band) json["band"]["bandwidth_hz"] = tone->bandwidth_hz;
    return json;
}

std::string spectrum_text(const std::optional<ToneMeasurement>& tone, bool has_rate) {
    if (!tone) return "";
    const ToneFigures& whole = tone->whole;
    std::string text = report_line("tone", tone_text(whole, has_rate)) + report_line("whole band", ratios_text(whole));
    if (const auto& band = tone->band) {
        const bool same_tone = band->tone_hz == whole.tone_hz;
        text += report_line("in " + format_hz(tone->bandwidth_hz),
                            same_tone ? ratios_text(*band) : "tone " + tone_text(*band, has_rate));
        if (!same_tone) text += report_line("", ratios_text(*band));
    }
    text += report_line("full-scale ENOB", bits_text(whole.enob_full_scale()) + " over the whole band") +
            report_line("DC", decibel_text(tone->dc_dbfs, "dBFS"));
    if (has_rate) {
        text += report_line("noise density", decibel_text(tone->band.value_or(whole).noise_density_dbfs_hz, "dBFS/Hz") +
                                                 (tone->band ? " in the band" : ""));
    }
    for (std::size_t n = 0; n < std::min(whole.spurs.size(), printed_spurs); ++n) {
        const Spur& spur = whole.spurs[n];
        text += report_line(
            n == 0 ? "spurs" : "",
            fmt::format("{} at {}{}", decibel_text(spur.level_dbfs - whole.level_dbfs, "dBc"),
                        frequency_text(spur.frequency_hz, has_rate), spur.cause.empty() ? "" : ": " + spur.detail));
    }
    return text;
}

Json analysis_json(const OutputAnalysis& analysis, const Record& record) {
    const auto& evm = analysis.evm;
    return {{"spectrum", spectrum_json(analysis.tone, record)},
            {"evm",
             evm ? Json{{"percent", figure(evm->percent)}, {"db", figure(evm->db())}, {"symbols", evm->symbols.size()}}
                 : Json()}};
}

std::string analysis_text(const OutputAnalysis& analysis) {
    const auto& evm = analysis.evm;
    return spectrum_text(analysis.tone) +
           (evm ? report_line("EVM", fmt::format("{:.3g}% ({}) over {} symbols", evm->percent,
                                                 decibel_text(evm->db(), "dB"), evm->symbols.size()))
                : "");
}

}  // namespace qddc
