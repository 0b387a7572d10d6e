#pragma once

#include <functional>

#include "explore/metrics.h"

namespace qddc {

/// Evaluates each point in a process of its own, `jobs` at a time, and hands it to `finished`, in any order.
/// A point that crashes comes back with that as its fault.
void evaluate_all(const Study& study, const std::vector<std::size_t>& indices, int jobs,
                  const std::function<void(const Point&)>& finished);

}  // namespace qddc
