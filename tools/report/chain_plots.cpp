#include "report/chain_plots.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "design/response.h"
#include "figures/design_figures.h"
#include "report/signal_plots.h"
#include "text/quantity.h"

namespace qddc {
namespace {

/// The plot reaches so many times the chain's lowest rate.
constexpr int shown_bands = 16;
constexpr int response_points = 4096;

}  // namespace

std::string title_of(const Stage& stage) {
    return stage.name == stage.kind ? stage.figures().title : stage.name;
}

void add_diagram(Page& page, const Design& design) {
    std::vector<Page::Block> blocks;
    for (const auto& stage : design.stages) {
        const Figures figures = stage->figures();
        blocks.push_back({title_of(*stage),
                          fmt::format("{}{}\nlatency {}", stage->name == stage->kind ? "" : figures.title + '\n',
                                      fmt::join(figures.phrases, "\n"), stage->timing.latency_cycles),
                          signal_text(stage->output) + '\n' + format_hz(stage->output.rate_hz),
                          fmt::format("FIFO of {}", stage->timing.fifo_depth)});
    }
    blocks.push_back({"sink", "clock\n" + format_hz(design.clock.frequency_hz), "", ""});
    page.diagram(blocks);
}

void add_response(Page& page, const Design& design) {
    const ChainResponse response(design);
    if (!response.filters()) return;
    double lowest_hz = design.adc.output.rate_hz;
    for (const auto& stage : design.stages) lowest_hz = std::min(lowest_hz, stage->output.rate_hz);
    const double last_hz = std::min(shown_bands * lowest_hz, response.top_hz());
    const double edge_hz = design.analysis.bandwidth_hz / 2;
    const FrequencyAxis axis(last_hz, true);
    Plot plot;
    plot.x_label = axis.label;
    plot.y_label = "response (dB)";
    plot.x_step = last_hz / response_points / axis.hz;
    const double rejection_db = std::fmin(response.alias_rejection_db(), response.image_rejection_db());
    plot.y_range = {-std::max(std::isfinite(rejection_db) ? rejection_db + 60 : 0, 100.0), 10};
    const auto add_series = [&](const std::string& name, auto gain) {
        auto& series = plot.series.emplace_back(Plot::Series{name, {}});
        for (int k = 0; k <= response_points; ++k)
            series.y.push_back(std::round(2000 * std::log10(std::max(gain(last_hz * k / response_points), 1e-20))) /
                               100);
    };
    const auto& links = response.links();
    const auto is_filter = [](const ResponseLink& link) { return link.response.shape != nullptr; };
    const auto first = static_cast<std::size_t>(std::find_if(links.begin(), links.end(), is_filter) - links.begin());
    add_series(title_of(*design.stages[first]), [&](double hz) { return response.stage_at(first, hz); });
    if (std::count_if(links.begin(), links.end(), is_filter) > 1)
        add_series("whole chain", [&](double hz) { return response.at(hz); });
    for (int k = 0; k * lowest_hz - edge_hz < last_hz; ++k)
        plot.bands.push_back({(k * lowest_hz - edge_hz) / axis.hz, (k * lowest_hz + edge_hz) / axis.hz, k == 0});
    page.section("Filter response",
                 "Against the distance from the band's centre. Decimation folds whatever lies in a red band into the "
                 "green one, and interpolation leaves images of the green one there.");
    page.plot(plot);
}

}  // namespace qddc
