#include "explore/ranking.h"

#include <fmt/format.h>

#include <algorithm>
#include <tuple>

namespace qddc {
namespace {

/// The goals, each with the sign that makes less better.
std::vector<double> costs(const Study& study, const Point& point) {
    std::vector<double> values;
    values.reserve(study.goals.size());
    for (const auto& goal : study.goals)
        values.push_back(settled(point.metrics[goal.metric]) * (goal.maximize ? -1 : 1));
    return values;
}

/// How far a value lies outside a requirement, relative to the larger of it and the limit; 0 within it.
double miss(const Requirement& requirement, double value) {
    if (requirement.allows(value)) return 0;
    if (std::isinf(value)) return 1;
    const double limit = value < requirement.min ? requirement.min : requirement.max;
    return std::abs(value - limit) / std::max(std::abs(value), std::abs(limit));
}

void find_nearest_miss(const Study& study, const std::vector<Point>& points, Ranking& ranking) {
    std::tuple<std::size_t, double> least{SIZE_MAX, 0};
    for (std::size_t place = 0; place < points.size(); ++place) {
        std::tuple<std::size_t, double> misses{0, 0};
        const Requirement* worst = nullptr;
        const Requirement* unmeasured = nullptr;
        for (const auto& requirement : study.requirements) {
            const double distance = miss(requirement, points[place].metrics[requirement.metric]);
            if (std::isnan(distance) && unmeasured == nullptr) unmeasured = &requirement;
            if (!(distance > 0)) continue;
            ++std::get<0>(misses);
            if (distance > std::get<1>(misses)) worst = &requirement;
            std::get<1>(misses) = std::max(std::get<1>(misses), distance);
        }
        // A figure that does not exist is further off than any that does.
        if (worst == nullptr) misses = {study.requirements.size() + 1, 0};
        if (!points[place].fault.empty() || misses >= least) continue;
        least = misses;
        ranking.nearest_miss = place;
        ranking.in_the_way = worst != nullptr ? worst : unmeasured;
    }
}

}  // namespace

std::vector<double> standing(const Study& study, const Point& point) {
    const auto known = [](double value) { return std::isnan(value) ? 0 : value; };
    std::vector<double> values = {0};
    for (const auto& requirement : study.requirements)
        values[0] += known(miss(requirement, point.metrics[requirement.metric]));
    for (const double cost : costs(study, point)) values.push_back(known(cost));
    return values;
}

std::string reason(const Study& study, const Point& point) {
    if (!point.fault.empty()) return point.fault;
    std::vector<std::string> failed;
    for (const auto& requirement : study.requirements) {
        if (miss(requirement, point.metrics[requirement.metric]) > 0) failed.push_back(study.text_of(requirement));
    }
    if (!failed.empty()) return fmt::format("fails {}", fmt::join(failed, " and "));
    for (const auto& requirement : study.requirements) {
        if (std::isnan(point.metrics[requirement.metric])) return "has no " + study.metrics[requirement.metric];
    }
    for (const auto& goal : study.goals) {
        if (std::isnan(point.metrics[goal.metric])) return "has no " + study.metrics[goal.metric];
    }
    return "";
}

Ranking rank(const Study& study, std::vector<Point>& points) {
    std::vector<std::pair<std::vector<double>, std::size_t>> feasible;
    for (std::size_t place = 0; place < points.size(); ++place) {
        points[place].feasible = reason(study, points[place]).empty();
        if (points[place].feasible) feasible.emplace_back(costs(study, points[place]), place);
    }
    // In this order, a point can be beaten only by an earlier one.
    std::sort(feasible.begin(), feasible.end());
    std::vector<std::vector<double>> front;
    for (const auto& [own, place] : feasible) {
        const bool ties = !front.empty() && front.back() == own;
        points[place].pareto = ties || std::none_of(front.rbegin(), front.rend(), [&, &own = own](const auto& other) {
                                   return std::equal(other.begin(), other.end(), own.begin(), std::less_equal<>());
                               });
        if (points[place].pareto && !ties) front.push_back(own);
    }
    Ranking ranking;
    if (feasible.empty()) {
        find_nearest_miss(study, points, ranking);
    } else {
        ranking.best = feasible.front().second;
    }
    return ranking;
}

}  // namespace qddc
