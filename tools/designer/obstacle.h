#pragma once

#include <optional>
#include <string>

#include "designer/specification.h"

namespace qddc {

/// Why a specification gives no design.
struct Obstacle {
    std::string requirement;  ///< A key of the specification, or a metric.
    std::string explanation;  ///< With what could be reached.
};

/// What can be seen without a search.
std::optional<Obstacle> plain_obstacle(const Specification& specification);

/// For demands that the search could not meet: how far each would have to give way.
Obstacle demand_in_the_way(const Demands& demands);

}  // namespace qddc
