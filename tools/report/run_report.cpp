#include "report/run_report.h"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/spectrum_figures.h"
#include "design/names.h"
#include "design/response.h"
#include "figures/run_figures.h"
#include "report/signal_plots.h"
#include "report/timing_plots.h"
#include "text/quantity.h"

namespace qddc {
namespace {

constexpr std::size_t max_constellation_points = 4096;
constexpr int response_lobes = 8;
constexpr int response_points = 4096;

std::string title_of(const std::string& block) {
    return block == "adc" ? "ADC" : block == "cic" ? "CIC" : block == "fir" ? "FIR" : block;
}

std::vector<Page::Answer> answers_of(const RunResults& run) {
    const Design& design = run.design;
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
                       fmt::format("{} bits, gain {}", design.output.bits, decibel_text(gain_db(design), "dB"))});
    if (std::isfinite(alias_rejection_db(design))) {
        answers.push_back({"Alias rejection", decibel_text(alias_rejection_db(design), "dB"),
                           fmt::format("droop {:.2f} dB", droop_db(design))});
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

std::string details_of(const Design& design, const std::string& block) {
    if (block == "adc") return fmt::format("{} bits\n{}", design.adc.bits, name_of(design.adc.coding));
    if (block == "mixer")
        return "shift " + format_hz(design.mixer->shift_hz) +
               (design.mixer->oscillator ? "\nsine table" : "\nno multiplier");
    if (block == "fir") return fmt::format("{} taps\nD = {}", design.fir->coefficients.size(), design.fir->decimation);
    return fmt::format("N = {}, R = {}, M = {}\n{}-bit accumulator", design.cic->stages, design.cic->decimation,
                       design.cic->differential_delay, design.cic->accumulator_bits);
}

void add_diagram(Page& page, const Design& design) {
    std::vector<Page::Block> blocks;
    for (const auto& block : chain_plan(design)) {
        blocks.push_back({title_of(block.name),
                          fmt::format("{}\nlatency {}", details_of(design, block.name), block.timing.latency_cycles),
                          fmt::format("{} bits {}\n{}", block.output.bits, block.output.complex ? "I/Q" : "real",
                                      format_hz(block.output.rate_hz)),
                          fmt::format("FIFO of {}", block.timing.fifo_depth)});
    }
    blocks.push_back({"sink", "clock\n" + format_hz(design.clock.frequency_hz), "", ""});
    page.diagram(blocks);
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
    const bool dropped = run.timing.dropped_total() > 0;
    page.section("Spectrum at the output",
                 fmt::format("After the {}; the wanted band is green. Drag to zoom, and double-click to undo.{}",
                             title_of(chain_plan(design).back().name),
                             dropped ? " The gaps that dropped samples leave are part of this spectrum." : ""));
    add_spectrum_plot(page, run.output.record(), run.analysis.tone, {-edge_hz, edge_hz});
    if (run.analysis.tone) add_tone_tables(page, *run.analysis.tone);
    if (run.analysis.evm) add_constellation(page, *run.analysis.evm);

    for (const BlockProbe& probe : run.probes) {
        const Record& record = probe.output.record();
        const double centre_hz = probe.design.mixer ? 0 : record.folded(-after_mixer_hz(design, 0));
        std::vector<Warning> said_already;
        page.section("Spectrum after the " + title_of(probe.name),
                     dropped ? "As it would be if nothing were dropped before this point." : "");
        add_spectrum_plot(page, record,
                          measure_tone(record, 0, design_causes(probe.design, run.input.empty()), said_already),
                          {centre_hz - edge_hz, centre_hz + edge_hz});
    }
}

void add_response(Page& page, const Design& design) {
    if (!design.cic && !design.fir) return;
    const double lobe_hz = design.cic ? design.cic->output.rate_hz : design.adc.output.rate_hz;
    const double last_hz = std::min(response_lobes * lobe_hz, design.adc.output.rate_hz / 2),
                 edge_hz = design.analysis.bandwidth_hz / 2;
    const FrequencyAxis axis(last_hz, true);
    Plot plot;
    plot.x_label = axis.label;
    plot.y_label = "response (dB)";
    plot.x_step = last_hz / response_points / axis.hz;
    const double rejection_db = alias_rejection_db(design);
    plot.y_range = {-std::max(std::isfinite(rejection_db) ? rejection_db + 60 : 0, 100.0), 10};
    const auto add_series = [&](const char* name, auto response) {
        auto& series = plot.series.emplace_back(Plot::Series{name, {}});
        for (int k = 0; k <= response_points; ++k) {
            series.y.push_back(std::round(2000 * std::log10(std::max(response(last_hz * k / response_points), 1e-20))) /
                               100);
        }
    };
    if (design.cic) add_series("CIC", [&](double hz) { return cic_response(*design.cic, hz); });
    if (design.fir) add_series("whole chain", [&](double hz) { return chain_response(design, hz); });
    for (int k = 0; k < response_points && k * design.output.rate_hz - edge_hz < last_hz; ++k) {
        plot.bands.push_back(
            {(k * design.output.rate_hz - edge_hz) / axis.hz, (k * design.output.rate_hz + edge_hz) / axis.hz, k == 0});
    }
    page.section(
        "Filter response",
        "Against the frequency after the mixer. Decimation folds whatever lies in a red band into the green one.");
    page.plot(plot);
}

}  // namespace

std::string run_report(const RunResults& run) {
    Page page(run.design.name, fmt::format("qddc run, on {}", run.input.empty() ? "the design's stimulus" : run.input));
    page.answers(answers_of(run));
    page.warnings(run.warnings);
    add_diagram(page, run.design);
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
