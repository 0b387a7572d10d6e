#pragma once

#include "command/command.h"
#include "explore/ranking.h"

namespace qddc {

/// A study's ranked points, as JSON and in words.
struct StudyReport {
    const Study& study;
    const std::vector<Point>& points;
    Ranking ranking;
    std::vector<Warning> warnings_of_best{};

    /// Null if nothing is feasible.
    const Point* best() const { return ranking.best ? &points[*ranking.best] : nullptr; }

    /// The front, then the other feasible points, then the rest; each by the first goal.
    std::vector<const Point*> in_order() const;

    /// The columns of a table of points: the swept keys, and then the metrics.
    std::vector<std::string> headings() const;
    std::vector<std::string> cells(const Point& point) const;

    /// "15 points, 4 feasible, 2 on the Pareto front, 3 invalid".
    std::string counts() const;

    /// Why nothing is feasible.
    std::string obstacle() const;

    std::vector<Warning> warnings() const;
    Json json() const;
    std::string text() const;
};

}  // namespace qddc
