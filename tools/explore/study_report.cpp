#include "explore/study_report.h"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "explore/figure_text.h"

namespace qddc {
namespace {

using Row = std::vector<std::string>;

constexpr std::size_t text_rows = 20;

Json json_of(const Setting& setting) {
    Json json = setting.is_table() ? Json::object() : Json::array();
    for (const auto& child : setting.children)
        (setting.is_table() ? json[child.key] : json.emplace_back()) = json_of(child);
    std::visit(
        [&](const auto& value) {
            using Value = std::decay_t<decltype(value)>;
            if constexpr (std::is_same_v<Value, Setting::Verbatim>)
                json = value.toml;
            else if constexpr (!std::is_empty_v<Value>)
                json = value;
        },
        setting.value);
    return json;
}

bool is_whole(double value) {
    return value == std::floor(value) && std::abs(value) < 1e15;
}

Json point_json(const Study& study, const Point& point) {
    Json set = Json::object();
    for (const Setting& value : study.values_at(point.index)) {
        const std::string& key = study.axes[set.size()].key;
        set[key] = json_of(value);
    }
    Json metrics = Json::object();
    for (std::size_t k = 0; k < study.metrics.size(); ++k) {
        const double value = point.metrics[k];
        metrics[study.metrics[k]] = !std::isfinite(value) ? Json()
                                    : is_whole(value)     ? Json(static_cast<std::int64_t>(value))
                                                          : Json(value);
    }
    return {{"point", point.index},   {"set", set},
            {"metrics", metrics},     {"feasible", point.feasible},
            {"pareto", point.pareto}, {"reason", point.feasible ? Json() : Json(reason(study, point))}};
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

std::ptrdiff_t count_of(const std::vector<Point>& points, const std::function<bool(const Point&)>& which) {
    return std::count_if(points.begin(), points.end(), which);
}

/// A figure that misses a requirement, with all its digits if fewer would look like the limit.
std::string miss_text(const std::string& metric, const Requirement& requirement, double value) {
    const std::string text = figure_text(metric, value);
    const bool looks_met = text == figure_text(metric, value < requirement.min ? requirement.min : requirement.max);
    return looks_met ? exact_text(value, unit_of(metric)) : text;
}

}  // namespace

std::vector<const Point*> StudyReport::in_order() const {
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

Row StudyReport::headings() const {
    Row row;
    for (const auto& axis : study.axes) row.push_back(axis.key);
    row.insert(row.end(), study.metrics.begin(), study.metrics.end());
    return row;
}

Row StudyReport::cells(const Point& point) const {
    Row row;
    for (const Setting& value : study.values_at(point.index)) row.push_back(study.axes[row.size()].text_of(value));
    for (std::size_t k = 0; k < study.metrics.size(); ++k)
        row.push_back(figure_text(study.metrics[k], point.metrics[k]));
    return row;
}

std::string StudyReport::counts() const {
    std::string text =
        fmt::format("{} point{}, {} feasible, {} on the Pareto front", points.size(), points.size() == 1 ? "" : "s",
                    count_of(points, &Point::feasible), count_of(points, &Point::pareto));
    if (const auto invalid = count_of(points, &Point::invalid)) text += fmt::format(", {} invalid", invalid);
    if (const auto crashed = count_of(points, &Point::crashed)) text += fmt::format(", {} crashed", crashed);
    return text;
}

std::string StudyReport::obstacle() const {
    if (points.empty()) return "there are no points";
    if (!ranking.nearest_miss) {
        return count_of(points, &Point::crashed) == 0 ? "no point is a valid design; the first is " + points[0].fault
                                                      : "every point that may be a valid design crashed";
    }
    const Point& nearest = points[*ranking.nearest_miss];
    if (ranking.in_the_way == nullptr) return study.text_at(nearest.index) + ' ' + reason(study, nearest);
    const Requirement& missed = *ranking.in_the_way;
    return fmt::format("the requirement in the way is {}; the nearest miss is {}, with {}", study.text_of(missed),
                       study.text_at(nearest.index),
                       miss_text(study.metrics[missed.metric], missed, nearest.metrics[missed.metric]));
}

std::vector<Warning> StudyReport::warnings() const {
    std::vector<Warning> all;
    const auto crash = std::find_if(points.begin(), points.end(), std::mem_fn(&Point::crashed));
    if (crash != points.end()) {
        all.push_back({"points-crashed",
                       fmt::format("{} of the points crashed, so a better design may have been missed; the first is {} "
                                   "({}). If memory ran out, run the study again with fewer --jobs",
                                   count_of(points, &Point::crashed), study.text_at(crash->index), crash->fault)});
    }
    for (const auto& [code, message] : warnings_of_best) all.push_back({code, "in the best design, " + message});
    return all;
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
    const std::string head = fmt::format("{}: {}\n", study.name, counts());
    if (best() == nullptr) return head + "nothing is feasible: " + obstacle() + '\n';
    std::vector<Row> rows = {headings()};
    std::size_t front = 0;
    for (const Point* point : in_order()) {
        if (point->pareto && ++front <= text_rows) rows.push_back(cells(*point));
    }
    const std::string more = front > text_rows ? fmt::format("  and {} more\n", front - text_rows) : "";
    return head + '\n' + aligned(rows) + more + "\nbest: " + study.text_at(best()->index) + '\n';
}

}  // namespace qddc
