#include "report/design_report.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "analysis/spectrum_figures.h"
#include "design/bounds.h"
#include "design/chain.h"
#include "design/response.h"
#include "design/spur_rejection.h"
#include "figures/design_figures.h"
#include "report/chain_plots.h"
#include "report/signal_plots.h"
#include "text/quantity.h"

namespace qddc {
namespace {

constexpr int plot_points = 2000;
/// The most that are tried for each point of a plot that cannot show every lobe.
constexpr double most_samples = 48;

double level_db(double gain) {
    return std::round(2e7 * std::log10(std::max(gain, 1e-20))) / 1e6;
}

class ResponsePlots {
public:
    ResponsePlots(Page& page, const Design& design)
        : page_(page),
          design_(design),
          response_(design),
          edge_hz_(design.analysis.bandwidth_hz / 2),
          weakest_(response_.weakest_point(design.analysis.mask)) {
        for (const auto& stage : design.stages) lowest_hz_ = std::min(lowest_hz_, stage->output.rate_hz);
        double deepest_db = std::fmin(response_.alias_rejection_db(), response_.image_rejection_db());
        if (!std::isfinite(deepest_db)) deepest_db = 60;
        for (const MaskEntry& entry : design.analysis.mask) deepest_db = std::max(deepest_db, entry.rejection_db);
        floor_db_ = -10 * std::ceil(deepest_db / 10) - 30;
    }

    void add_all() {
        const auto& mask = design_.analysis.mask;
        const double near_hz =
            std::min(std::max(4 * lowest_hz_, mask.empty() ? 0 : 2 * mask.front().from_hz), response_.top_hz());
        page_.section(
            mask.empty() ? "Response near the band" : "Response against the mask",
            "All filters together, against the distance from the band's centre, on whichever side they pass more. The "
            "band is green; its aliases or images are red. Drag to zoom, and double-click to undo.");
        add_whole(near_hz, false);
        if (near_hz < response_.top_hz()) {
            page_.section(
                "The whole response",
                "Up to half of the highest rate. Where lobes are too narrow to draw, this shows their peaks.");
            add_whole(response_.top_hz(), true);
        }
        add_passband();
        add_each_filter(near_hz);
    }

private:
    /// The greatest gain from `low_hz` to `high_hz`, on either side of the centre.
    double peak(double low_hz, double high_hz) const {
        double lobe_hz = HUGE_VAL;
        for (const auto& link : response_.links())
            lobe_hz = std::min(lobe_hz, link.response.shape ? link.response.shape->lobe_hz : HUGE_VAL);
        const double samples = std::ceil(8 * (high_hz - low_hz) / lobe_hz);
        if (samples > most_samples) {
            const double one_side = strongest(response_.links(), low_hz, high_hz).magnitude;
            return is_even_ ? one_side : std::max(one_side, strongest(response_.links(), -high_hz, -low_hz).magnitude);
        }
        double most = 0;
        for (double k = 0; k < std::max(samples, 1.0); ++k) {
            const double hz = high_hz - k * (high_hz - low_hz) / std::max(samples, 1.0);
            most = std::max({most, response_.at(hz), is_even_ ? 0 : response_.at(-hz)});
        }
        return most;
    }

    void add_whole(double last_hz, bool is_logarithmic) {
        const FrequencyAxis axis(last_hz, true);
        Plot plot;
        plot.style = is_logarithmic ? "decades" : "line";
        plot.x_label = axis.label;
        plot.y_label = "response (dB)";
        plot.y_range = {floor_db_ - (is_logarithmic ? 40 : 0), 10};
        plot.series = {{"whole chain", {}}};
        const auto& mask = design_.analysis.mask;
        if (!mask.empty()) plot.series.push_back({"mask", {}});
        const int points = is_logarithmic ? plot_points / 2 : plot_points;
        double before_hz = is_logarithmic ? edge_hz_ / 2 : 0;
        for (int k = 0; k <= points; ++k) {
            const double share = static_cast<double>(k) / points;
            const double hz = is_logarithmic ? edge_hz_ / 2 * std::pow(2 * last_hz / edge_hz_, share) : last_hz * share;
            plot.x.push_back(hz / axis.hz);
            plot.series[0].y.push_back(level_db(peak(std::exchange(before_hz, hz), hz)));
            const auto entry =
                std::find_if(mask.rbegin(), mask.rend(), [&](const MaskEntry& e) { return e.from_hz <= hz; });
            if (!mask.empty()) plot.series[1].y.push_back(entry == mask.rend() ? NAN : -entry->rejection_db);
        }
        for (int k = 0; k <= (is_logarithmic ? 0 : 64) && k * lowest_hz_ - edge_hz_ < last_hz; ++k)
            plot.bands.push_back({std::max(k * lowest_hz_ - edge_hz_, plot.x[0] * axis.hz) / axis.hz,
                                  (k * lowest_hz_ + edge_hz_) / axis.hz, k == 0});
        if (weakest_) {
            plot.marks.push_back({std::abs(weakest_->offset_hz) / axis.hz,
                                  std::max(weakest_->margin_db, 0.0) - weakest_->rejection_db,
                                  "margin " + decibel_text(weakest_->margin_db, "dB")});
        }
        page_.plot(plot);
    }

    void add_passband() {
        const FrequencyAxis axis(edge_hz_, true);
        Plot plot;
        plot.x_label = axis.label;
        plot.y_label = "response (dB)";
        plot.x_first = -edge_hz_ / axis.hz;
        plot.x_step = 2 * edge_hz_ / plot_points / axis.hz;
        auto& levels = plot.series.emplace_back(Plot::Series{"whole chain", {}}).y;
        for (int k = 0; k <= plot_points; ++k)
            levels.push_back(level_db(response_.at((2.0 * k / plot_points - 1) * edge_hz_)));
        page_.section(
            "The band, close up",
            fmt::format("From edge to edge, relative to the centre. The ripple is {:.3g} dB from peak to peak.",
                        response_.passband_ripple_db()));
        page_.plot(plot);
    }

    void add_each_filter(double last_hz) {
        const FrequencyAxis axis(last_hz, true);
        Plot plot;
        plot.x_label = axis.label;
        plot.y_label = "response (dB)";
        plot.x_step = last_hz / plot_points / axis.hz;
        plot.bands = {{0, edge_hz_ / axis.hz, true}};
        double highest_db = 0;
        for (std::size_t stage = 0; stage < design_.stages.size(); ++stage) {
            if (!response_.links()[stage].response.shape) continue;
            auto& levels = plot.series.emplace_back(Plot::Series{title_of(*design_.stages[stage]), {}}).y;
            for (int k = 0; k <= plot_points; ++k)
                levels.push_back(level_db(response_.stage_at(stage, last_hz * k / plot_points)));
            highest_db = std::fmax(highest_db, *std::max_element(levels.begin(), levels.end()));
        }
        plot.y_range = {floor_db_, highest_db + 10};
        page_.section("Each filter's own response", "Each relative to its gain at the band's centre.");
        page_.plot(plot);
    }

    Page& page_;
    const Design& design_;
    const ChainResponse response_;
    double edge_hz_;
    std::optional<MaskPoint> weakest_;
    bool is_even_ = std::all_of(response_.links().begin(), response_.links().end(),
                                [](const ResponseLink& link) { return !link.response.shape || link.centre_hz == 0; });
    double lowest_hz_ = HUGE_VAL;
    double floor_db_ = 0;
};

std::vector<Page::Answer> answers_of(const Design& design, const ChainResponse& response) {
    std::vector<Page::Answer> answers = {
        {"Output", format_hz(design.output.rate_hz),
         fmt::format("{} bits, gain {}", design.output.bits, decibel_text(response.gain_db(), "dB"))}};
    if (const auto weakest = response.weakest_point(design.analysis.mask))
        answers.push_back(
            {"Mask margin", fmt::format("{:.2f} dB", weakest->margin_db), "at " + format_hz(weakest->offset_hz, 4)});
    if (const double ripple_db = response.passband_ripple_db(); response.filters() && std::isfinite(ripple_db))
        answers.push_back(
            {"Ripple", fmt::format("{:.3g} dB", ripple_db), "over " + format_hz(design.analysis.bandwidth_hz)});
    if (const double aliases_db = response.alias_rejection_db(); std::isfinite(aliases_db))
        answers.push_back({"Alias rejection", decibel_text(aliases_db, "dB"), ""});
    if (const double images_db = response.image_rejection_db(); std::isfinite(images_db))
        answers.push_back({"Image rejection", decibel_text(images_db, "dB"), ""});
    if (const auto spur = worst_spur(design))
        answers.push_back(
            {"Spur rejection", decibel_text(spur->rejection_db, "dB"), "at " + format_hz(spur->input_hz, 5)});
    answers.push_back({"Multiplies", fmt::format("{:g}", multiplies_per_output(design)), "for each output"});
    if (const double delay = response.group_delay_samples(); std::isfinite(delay))
        answers.push_back({"Group delay", format_seconds(delay / design.adc.output.rate_hz), ""});
    return answers;
}

void add_levels(Page& page, const Design& design, const ChainResponse& response) {
    const auto bounds = chain_bounds(design.stages);
    std::vector<std::vector<std::string>> rows;
    for (std::size_t k = 0; k < design.stages.size(); ++k) {
        const SampleFormat& format = design.stages[k]->output;
        const Range range = bounds[k].output.overall();
        const double full_scale = std::ldexp(1.0, format.bits - (format.is_signed ? 1 : 0));
        const double largest = std::max(-range.low.convert_to<double>(), range.high.convert_to<double>());
        rows.push_back({title_of(*design.stages[k]), format_hz(format.rate_hz), signal_text(format),
                        decibel_text(20 * std::log10(response.amplitude(k) / full_scale), "dBFS"),
                        decibel_text(20 * std::log10(largest / full_scale), "dBFS"),
                        std::to_string(headroom_bits(format, bounds[k].output)),
                        !bounds[k].wraps.empty() ? "can wrap"
                        : bounds[k].saturates    ? "can saturate"
                                                 : "never"});
    }
    page.section("Levels and widths",
                 "After each block, against its own full scale: a full-scale tone at the band's centre, and the most "
                 "that any input can give.");
    page.table({"block", "rate", "width", "full-scale tone", "any input", "unused top bits", "overflow"}, rows);
}

}  // namespace

std::string design_report(const Design& design, const std::string& summary, const std::vector<Warning>& warnings,
                          const std::string& listing) {
    const ChainResponse response(design);
    Page page(design.name, summary);
    add_diagram(page, design);
    page.answers(answers_of(design, response));
    page.warnings(warnings);
    if (response.filters() && std::isfinite(response.at(0))) ResponsePlots(page, design).add_all();
    add_levels(page, design, response);
    page.section("Design");
    page.listing(listing);
    return page.html();
}

}  // namespace qddc
