#include "report/capture_report.h"

#include <fmt/core.h>

#include "analysis/spectrum_figures.h"
#include "report/signal_plots.h"
#include "text/quantity.h"

namespace qddc {

std::string capture_summary(const Capture& capture) {
    return fmt::format("{} {} samples{} at {}", capture.samples, capture.info.complex ? "I/Q" : "real",
                       capture.bits ? fmt::format(" of {} bits", *capture.bits) : "",
                       capture.has_rate ? format_hz(capture.record.rate_hz) : "an unknown rate (give --rate)");
}

std::string capture_report(const Capture& capture, const std::optional<ToneMeasurement>& tone,
                           const std::vector<Warning>& warnings) {
    Page page(capture.info.name, "qddc measure: " + capture_summary(capture));
    if (tone) {
        const ToneFigures& figures = tone->whole;
        page.answers(
            {{"Tone", frequency_text(figures.tone_hz, capture.has_rate), decibel_text(figures.level_dbfs, "dBFS")},
             {"SINAD", decibel_text(figures.sinad_db, "dB"), "ENOB " + bits_text(figures.enob())},
             {"SNR", decibel_text(figures.snr_db, "dB"), ""},
             {"SFDR", decibel_text(figures.sfdr_dbc, "dBc"), ""},
             {"THD", decibel_text(figures.thd_dbc, "dBc"), ""}});
    }
    page.warnings(warnings);
    page.section("Spectrum", "Drag to zoom, and double-click to undo.");
    const double edge_hz = tone ? tone->bandwidth_hz / 2 : 0;
    add_spectrum_plot(page, capture.record, tone, {-edge_hz, edge_hz}, capture.has_rate);
    if (tone) add_tone_tables(page, *tone, capture.has_rate);
    add_waveform(page, capture.record);
    return page.html();
}

}  // namespace qddc
