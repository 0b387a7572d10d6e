#include "report/run_report.h"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/spectrum_figures.h"
#include "design/response.h"
#include "figures/run_figures.h"
#include "report/chain_plots.h"
#include "report/signal_plots.h"
#include "report/timing_plots.h"
#include "text/quantity.h"

namespace qddc {
namespace {

constexpr std::size_t max_constellation_points = 4096;

std::vector<Page::Answer> answers_of(const RunResults& run) {
    const Design& design = run.design;
    const ChainResponse response(design);
    std::vector<Page::Answer> answers;
    if (const auto& evm = run.analysis.evm) {
        answers.push_back({"EVM", fmt::format("{:.3g}%", evm->percent), decibel_text(evm->db(), "dB")});
    } else if (const auto& tone = run.analysis.tone) {
        const ToneFigures figures = tone->band.value_or(tone->whole);
        const std::string where = tone->band ? "in " + format_hz(tone->bandwidth_hz) : "whole band";
        answers.push_back({"SINAD", decibel_text(figures.sinad_db, "dB"), where});
        answers.push_back({"SFDR", decibel_text(figures.sfdr_dbc, "dBc"), where});
    }
    answers.push_back({"Output", format_hz(design.output.rate_hz),
                       fmt::format("{} bits, gain {}", design.output.bits, decibel_text(response.gain_db(), "dB"))});
    if (const double images_db = response.image_rejection_db(); std::isfinite(images_db)) {
        answers.push_back(
            {"Image rejection", decibel_text(images_db, "dB"), fmt::format("droop {:.2f} dB", response.droop_db())});
    }
    if (const double aliases_db = response.alias_rejection_db(); std::isfinite(aliases_db)) {
        answers.push_back(
            {"Alias rejection", decibel_text(aliases_db, "dB"), fmt::format("droop {:.2f} dB", response.droop_db())});
    }
    if (const auto latency = run.timing.latency()) {
        const double delay_s = total_delay_s(design, *latency);
        answers.push_back({"Greatest latency", fmt::format("{} cycles", latency->max_cycles),
                           std::isfinite(delay_s) ? format_seconds(delay_s) + " in all" : ""});
    }
    answers.push_back({"Dropped samples", std::to_string(run.timing.dropped_total()),
                       fmt::format("{} went in", run.timing.samples_in)});
    return answers;
}

void add_constellation(Page& page, const Evm& evm) {
    auto symbols = evm.symbols;
    symbols.resize(std::min(symbols.size(), max_constellation_points));
    std::sort(symbols.begin(), symbols.end(), [](auto a, auto b) { return a.real() < b.real(); });
    Plot plot;
    plot.style = "points";
    plot.x_label = "I";
    plot.y_label = "Q";
    plot.y_range = {-1.5, 1.5};
    plot.series = {{"Q", {}}};
    for (const auto symbol : symbols) {
        plot.x.push_back(symbol.real());
        plot.series[0].y.push_back(symbol.imag());
    }
    page.section("Constellation",
                 fmt::format("{} symbols after the matched filter, with no equaliser.", symbols.size()));
    page.plot(plot);
}

void add_spectra(Page& page, const RunResults& run) {
    const Design& design = run.design;
    const double edge_hz = design.analysis.bandwidth_hz / 2;
    const ChainResponse response(design);
    const bool dropped = run.timing.dropped_total() > 0;
    page.section("Spectrum at the output",
                 fmt::format("After the {}; the wanted band is green. Drag to zoom, and double-click to undo.{}",
                             title_of(*design.stages.back()),
                             dropped ? " The gaps that dropped samples leave are part of this spectrum." : ""));
    add_spectrum_plot(page, run.output.record(), run.analysis.tone,
                      {response.output_centre_hz() - edge_hz, response.output_centre_hz() + edge_hz});
    if (run.analysis.tone) add_tone_tables(page, *run.analysis.tone);
    if (run.analysis.evm) add_constellation(page, *run.analysis.evm);

    for (const BlockProbe& probe : run.probes) {
        const Record& record = probe.output.record();
        const double centre_hz = record.folded(response.links()[probe.design.stages.size()].centre_hz);
        std::vector<Warning> said_already;
        page.section("Spectrum after the " + title_of(*probe.design.stages.back()),
                     dropped ? "As it would be if nothing were dropped before this point." : "");
        add_spectrum_plot(page, record,
                          measure_tone(record, 0, design_causes(probe.design, run.input.empty()), said_already),
                          {centre_hz - edge_hz, centre_hz + edge_hz});
    }
}

}  // namespace

std::string run_report(const RunResults& run) {
    Page page(run.design.name, fmt::format("qddc run, on {}", run.input.empty() ? "the design's stimulus" : run.input));
    add_diagram(page, run.design);
    page.answers(answers_of(run));
    page.warnings(run.warnings);
    add_spectra(page, run);
    add_response(page, run.design);
    Record from_start = run.output.start_up();
    from_start.samples.insert(from_start.samples.end(), run.output.record().samples.begin(),
                              run.output.record().samples.end());
    add_waveform(page, from_start);
    add_timing(page, run.design, run.timing);
    page.section("Design", "With every override, so that it gives this run again.");
    page.listing(run.design.toml);
    return page.html();
}

}  // namespace qddc
