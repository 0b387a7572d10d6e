#pragma once

#include "design/changes.h"
#include "support/designs.h"

namespace qddc::test {

/// Up to a dozen valid turns within the first `samples`, of any knobs that the design has. Some are extreme.
std::vector<Turn> random_turns(const Design& design, std::size_t samples, Chance& chance);

/// The design with these as its [[changes]].
Design with_changes(const Design& design, const std::vector<Turn>& turns);

}  // namespace qddc::test
