#include "explore/study_report.h"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <numeric>

#include "design/bounds.h"
#include "report/page.h"

namespace qddc {
namespace {

using Row = std::vector<std::string>;

constexpr std::size_t text_rows = 20;
constexpr std::size_t page_rows = 2000;

Json json_of(const Setting& setting) {
    Json json = setting.is_table() ? Json::object() : Json::array();
    for (const auto& child : setting.children)
        (setting.is_table() ? json[child.key] : json.emplace_back()) = json_of(child);
    std::visit(
        [&](const auto& value) {
            if constexpr (!std::is_empty_v<std::decay_t<decltype(value)>>) json = value;
        },
        setting.value);
    return json;
}

bool is_whole(double value) {
    return value == std::floor(value) && std::abs(value) < 1e15;
}

Json point_json(const Study& study, const Point& point) {
    Json set = Json::object();
    for (const Setting* value : study.values_at(point.index)) {
        const std::string& key = study.axes[set.size()].key;
        set[key] = json_of(*value);
    }
    Json metrics = Json::object();
    for (std::size_t k = 0; k < study.metrics.size(); ++k) {
        const double value = point.metrics[k];
        metrics[study.metrics[k]] = std::isnan(value) ? Json()
                                    : is_whole(value) ? Json(static_cast<std::int64_t>(value))
                                                      : Json(value);
    }
    return {{"point", point.index},   {"set", set},
            {"metrics", metrics},     {"feasible", point.feasible},
            {"pareto", point.pareto}, {"reason", point.feasible ? Json() : Json(reason(study, point))}};
}

std::string number_text(double value) {
    return std::isnan(value) ? "-" : is_whole(value) ? fmt::format("{:.0f}", value) : fmt::format("{:.5g}", value);
}

Row headings(const Study& study) {
    Row row;
    for (const auto& axis : study.axes) row.push_back(axis.key);
    row.insert(row.end(), study.metrics.begin(), study.metrics.end());
    return row;
}

Row cells(const Study& study, const Point& point) {
    Row row;
    for (const Setting* value : study.values_at(point.index)) row.push_back(plain_value(*value));
    for (const double value : point.metrics) row.push_back(number_text(value));
    return row;
}

/// The front, then the other feasible points, then the rest; each by the first goal.
std::vector<const Point*> in_order(const Study& study, const std::vector<Point>& points) {
    std::vector<const Point*> order;
    order.reserve(points.size());
    for (const auto& point : points) order.push_back(&point);
    const auto key = [&](const Point* point) {
        const bool has_goal = point->feasible && !study.goals.empty();
        const double cost = has_goal ? point->metrics[study.goals[0].metric] * (study.goals[0].maximize ? -1 : 1) : 0;
        return std::tuple(!point->pareto, !point->feasible, cost);
    };
    std::stable_sort(order.begin(), order.end(), [&](auto a, auto b) { return key(a) < key(b); });
    return order;
}

std::string aligned(const std::vector<Row>& rows) {
    std::vector<std::size_t> widths(rows[0].size());
    for (const auto& row : rows) {
        for (std::size_t k = 0; k < row.size(); ++k) widths[k] = std::max(widths[k], row[k].size());
    }
    std::string text;
    for (const auto& row : rows) {
        for (std::size_t k = 0; k < row.size(); ++k) text += fmt::format("  {:>{}}", row[k], widths[k]);
        text += '\n';
    }
    return text;
}

std::string counts(const std::vector<Point>& points) {
    const auto count = [&](auto which) { return std::count_if(points.begin(), points.end(), which); };
    const auto faulty = count([](const Point& point) { return !point.fault.empty(); });
    return fmt::format("{} point{}, {} feasible, {} on the Pareto front{}", points.size(),
                       points.size() == 1 ? "" : "s", count(std::mem_fn(&Point::feasible)),
                       count(std::mem_fn(&Point::pareto)),
                       faulty > 0 ? fmt::format(", {} invalid or crashed", faulty) : "");
}

std::string obstacle(const StudyReport& report) {
    const auto& [study, points, ranking] = report;
    if (points.empty()) return "there are no points";
    if (!ranking.nearest_miss) return "no point is a valid design; the first is " + points[0].fault;
    const Point& nearest = points[*ranking.nearest_miss];
    if (ranking.in_the_way == nullptr) return study.text_at(nearest.index) + ' ' + reason(study, nearest);
    return fmt::format("the requirement in the way is {}; the nearest miss is {}, with {}",
                       study.text_of(*ranking.in_the_way), study.text_at(nearest.index),
                       number_text(nearest.metrics[ranking.in_the_way->metric]));
}

/// The first two goals against each other, or else the first two metrics, or else one against the point's number.
Plot front_plot(const Study& study, const std::vector<Point>& points) {
    std::vector<std::size_t> shown;
    for (const auto& goal : study.goals) shown.push_back(goal.metric);
    for (std::size_t k = 0; k < study.metrics.size(); ++k) {
        if (std::count(shown.begin(), shown.end(), k) == 0) shown.push_back(k);
    }
    const std::size_t y = shown[std::min<std::size_t>(shown.size() - 1, 1)];
    const auto x_of = [&](const Point& point) {
        return shown.size() > 1 ? point.metrics[shown[0]] : static_cast<double>(point.index);
    };
    std::vector<const Point*> placed;
    for (const auto& point : points) {
        if (!std::isnan(x_of(point)) && !std::isnan(point.metrics[y])) placed.push_back(&point);
    }
    std::stable_sort(placed.begin(), placed.end(), [&](auto a, auto b) { return x_of(*a) < x_of(*b); });

    Plot plot;
    plot.style = "front";
    plot.x_label = shown.size() > 1 ? study.metrics[shown[0]] : "point";
    plot.y_label = study.metrics[y];
    plot.series = {{"not feasible", {}}, {"feasible", {}}, {"Pareto front", {}}};
    for (const Point* point : placed) {
        plot.x.push_back(x_of(*point));
        for (auto& series : plot.series) series.y.push_back(NAN);
        plot.series[point->pareto ? 2 : point->feasible ? 1 : 0].y.back() = point->metrics[y];
        plot.notes.push_back(fmt::format("{}: {}, {}{}", study.text_at(point->index), number_text(x_of(*point)),
                                         number_text(point->metrics[y]),
                                         point->feasible ? "" : "; " + reason(study, *point)));
    }
    return plot;
}

/// Says why points of the front can look beaten in that plot.
std::string hidden_goals(const Study& study) {
    Row names;
    for (std::size_t k = 2; k < study.goals.size(); ++k) names.push_back(study.metrics[study.goals[k].metric]);
    return names.empty()
               ? ""
               : fmt::format(" The front also weighs {}, which this plot does not show.", fmt::join(names, ", "));
}

}  // namespace

std::vector<Warning> StudyReport::warnings() const {
    if (!ranking.best) return {};
    auto warnings = design_warnings(study.design_at(points[*ranking.best].index));
    for (auto& warning : warnings) warning.message.insert(0, "in the best design, ");
    return warnings;
}

Json StudyReport::json() const {
    const auto at = [&](std::optional<std::size_t> place) {
        return place ? point_json(study, points[*place]) : Json();
    };
    Json all = Json::array();
    for (const auto& point : points) all.push_back(point_json(study, point));
    return {{"points", all},
            {"best", at(ranking.best)},
            {"requirement_in_the_way",
             ranking.in_the_way != nullptr ? Json(study.metrics[ranking.in_the_way->metric]) : Json()},
            {"nearest_miss", at(ranking.nearest_miss)}};
}

std::string StudyReport::text() const {
    const std::string head = fmt::format("{}: {}\n", study.name, counts(points));
    if (!ranking.best) return head + "nothing is feasible: " + obstacle(*this) + '\n';
    std::vector<Row> rows = {headings(study)};
    std::size_t front = 0;
    for (const Point* point : in_order(study, points)) {
        if (point->pareto && ++front <= text_rows) rows.push_back(cells(study, *point));
    }
    const std::string more = front > text_rows ? fmt::format("  and {} more\n", front - text_rows) : "";
    return head + '\n' + aligned(rows) + more + "\nbest: " + study.text_at(points[*ranking.best].index) + '\n';
}

std::string StudyReport::html() const {
    Page page(study.name, "qddc explore: " + counts(points));
    if (ranking.best) {
        const Row names = headings(study);
        const Row values = cells(study, points[*ranking.best]);
        std::vector<Page::Answer> answers;
        for (std::size_t k = 0; k < names.size(); ++k)
            answers.push_back({names[k], values[k], k < study.axes.size() ? "best choice" : "its result"});
        page.answers(answers);
        page.warnings(warnings());
    } else {
        page.warnings({{"nothing is feasible", obstacle(*this)}});
    }
    page.section("Pareto front",
                 fmt::format("Hover over a point for its design. Drag to zoom, and double-click to undo.{}",
                             hidden_goals(study)));
    page.plot(front_plot(study, points));

    std::vector<Row> rows;
    for (const Point* point : in_order(study, points)) {
        if (rows.size() == page_rows) break;
        rows.push_back(cells(study, *point));
        rows.back().push_back(point->pareto ? "Pareto front" : point->feasible ? "feasible" : reason(study, *point));
    }
    Row names = headings(study);
    names.emplace_back("verdict");
    page.section("Points", rows.size() < points.size()
                               ? fmt::format("The best {}; the CSV has all. Click a heading to sort.", page_rows)
                               : "Click a heading to sort.");
    page.table(names, rows, Page::Sorting::by_click);
    if (ranking.best) {
        page.section("The best design");
        page.listing(study.design_at(points[*ranking.best].index).toml);
    }
    return page.html();
}

}  // namespace qddc
