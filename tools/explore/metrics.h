#pragma once

#include <string>
#include <vector>

#include "explore/study.h"

namespace qddc {

/// What was found of one point of a study.
struct Point {
    std::size_t index = 0;
    std::vector<double> metrics;  ///< As in Study::metrics; not a number where one does not exist or was not measured.
    std::string fault;            ///< Why the point is invalid, or how it crashed. One line.
    bool feasible = false;
    bool pareto = false;
};

/// Why `path` names no number of `describe` or `run`, and the mend; empty if it does name one.
std::string metric_fault(const std::string& path);

/// Measures a point. It is simulated only if a metric needs that, and it has met the requirements that need no
/// simulation. SystemC allows one such call in a process.
Point evaluate(const Study& study, std::size_t index);

/// A message without the place at its start, which differs from one machine to the next.
std::string without_place(const std::string& message);

}  // namespace qddc
