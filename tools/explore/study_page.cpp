#include "explore/study_page.h"

#include <fmt/format.h>

#include <algorithm>

#include "explore/figure_text.h"
#include "report/page.h"

namespace qddc {
namespace {

constexpr std::size_t page_rows = 2000;

/// One side of the plot. Times and frequencies are drawn in the multiple that suits the largest.
class Scale {
public:
    Scale(const Study& study, const std::vector<Point>& points, std::size_t metric)
        : label(study.metrics[metric]), metric_(metric) {
        double largest = 0;
        for (const Point& point : points) {
            if (std::isfinite(of(point))) largest = std::max(largest, std::abs(of(point)));
        }
        const std::string text = figure_text(label, largest);
        const std::size_t blank = text.find(' ');
        if (blank == std::string::npos) return;
        if (unit_of(label) != Unit::none) size_ = parse_quantity('1' + text.substr(blank), unit_of(label));
        label += " (" + text.substr(blank + 1) + ')';
    }

    double of(const Point& point) const { return point.metrics[metric_] / size_; }

    std::string label;

private:
    std::size_t metric_;
    double size_ = 1;
};

/// The first two goals, or else the first two metrics, or else the only one.
std::vector<std::size_t> plotted_metrics(const Study& study) {
    std::vector<std::size_t> metrics;
    for (const auto& goal : study.goals) metrics.push_back(goal.metric);
    for (std::size_t k = 0; k < study.metrics.size(); ++k) {
        if (std::count(metrics.begin(), metrics.end(), k) == 0) metrics.push_back(k);
    }
    metrics.resize(std::min<std::size_t>(metrics.size(), 2));
    return metrics;
}

std::string hover_note(const Study& study, const Point& point) {
    std::vector<std::string> figures;
    for (const std::size_t k : plotted_metrics(study))
        figures.push_back(figure_text(study.metrics[k], point.metrics[k]));
    return fmt::format("{}: {}{}", study.text_at(point.index), fmt::join(figures, ", "),
                       point.feasible ? "" : "; " + reason(study, point));
}

/// Two metrics against each other, or one against the point's number.
Plot front_plot(const Study& study, const std::vector<Point>& points) {
    const auto metrics = plotted_metrics(study);
    const Scale across(study, points, metrics.front());
    const Scale up(study, points, metrics.back());
    const auto x_of = [&](const Point* point) {
        return metrics.size() > 1 ? across.of(*point) : static_cast<double>(point->index);
    };
    std::vector<const Point*> placed;
    for (const auto& point : points) {
        if (std::isfinite(x_of(&point)) && std::isfinite(up.of(point))) placed.push_back(&point);
    }
    std::stable_sort(placed.begin(), placed.end(), [&](auto a, auto b) { return x_of(a) < x_of(b); });

    Plot plot;
    plot.style = "front";
    plot.x_label = metrics.size() > 1 ? across.label : "point";
    plot.y_label = up.label;
    plot.series = {{"not feasible", {}}, {"feasible", {}}, {"Pareto front", {}}};
    for (const Point* point : placed) {
        plot.x.push_back(x_of(point));
        for (auto& series : plot.series) series.y.push_back(NAN);
        plot.series[point->pareto ? 2 : point->feasible ? 1 : 0].y.back() = up.of(*point);
        plot.notes.push_back(hover_note(study, *point));
    }
    return plot;
}

/// Says why points of the front can look beaten in that plot.
std::string hidden_goals(const Study& study) {
    std::vector<std::string> names;
    for (std::size_t k = 2; k < study.goals.size(); ++k) names.push_back(study.metrics[study.goals[k].metric]);
    return names.empty()
               ? ""
               : fmt::format(" The front also weighs {}, which this plot does not show.", fmt::join(names, ", "));
}

void add_best_point(Page& page, const StudyReport& report) {
    const auto names = report.headings();
    const auto values = report.cells(*report.best());
    std::vector<Page::Answer> answers;
    for (std::size_t k = 0; k < names.size(); ++k)
        answers.push_back({names[k], values[k], k < report.study.axes.size() ? "best choice" : "its result"});
    page.answers(answers);
}

void add_front(Page& page, const StudyReport& report) {
    const Plot plot = front_plot(report.study, report.points);
    const std::size_t left_out = report.points.size() - plot.x.size();
    page.section(
        "Pareto front",
        "Hover over a point for its design. Drag to zoom, and double-click to undo." + hidden_goals(report.study) +
            (left_out > 0 ? fmt::format(" Not drawn, for lack of a figure: {} of the points.", left_out) : ""));
    page.plot(plot);
}

void add_table(Page& page, const StudyReport& report) {
    std::vector<std::vector<std::string>> rows;
    for (const Point* point : report.in_order()) {
        if (rows.size() == page_rows) break;
        rows.push_back(report.cells(*point));
        rows.back().push_back(point->pareto     ? "Pareto front"
                              : point->feasible ? "feasible"
                                                : reason(report.study, *point));
    }
    auto names = report.headings();
    names.emplace_back("verdict");
    page.section("Points", rows.size() < report.points.size()
                               ? fmt::format("The best {}; the CSV has all. Click a heading to sort.", page_rows)
                               : "Click a heading to sort.");
    page.table(names, rows, Page::Sorting::by_click);
}

}  // namespace

std::string study_page(const StudyReport& report) {
    Page page(report.study.name, "qddc explore: " + report.counts());
    if (report.best() != nullptr) {
        add_best_point(page, report);
    } else {
        page.warnings({{"nothing is feasible", report.obstacle()}});
    }
    page.warnings(report.warnings());
    add_front(page, report);
    add_table(page, report);
    if (report.best() != nullptr) {
        page.section("The best design");
        page.listing(report.study.design_at(report.best()->index).toml);
    }
    return page.html();
}

}  // namespace qddc
