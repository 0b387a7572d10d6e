#pragma once

#include <optional>

#include "explore/metrics.h"

namespace qddc {

/// Places in the list of points.
struct Ranking {
    std::optional<std::size_t> best;  ///< On the front, and best in the first goal, then the second, and so on.
    /// Where nothing is feasible: the point that misses the fewest requirements by the least, and its worst miss.
    std::optional<std::size_t> nearest_miss;
    const Requirement* in_the_way = nullptr;
};

/// Marks each point as feasible or not, and those that no feasible point beats in every goal as on the front.
Ranking rank(const Study& study, std::vector<Point>& points);

/// How far a point is from meeting the requirements, and then its goals, each such that less is better. A metric that
/// it lacks counts as 0.
std::vector<double> standing(const Study& study, const Point& point);

/// Why a point is not feasible; empty if it is.
std::string reason(const Study& study, const Point& point);

}  // namespace qddc
