#pragma once

#include "designer/plan.h"
#include "designer/specification.h"

namespace qddc {

/// The ways to split the ratio between up to two CICs and some FIRs that seem able to meet the demands, with no taps
/// yet. Those that seem to need the fewest multiplies come first. If `varied`, each way to split the FIRs' part comes
/// once before any comes again.
std::vector<Plan> outlines(const Demands& demands, bool varied);

/// The gain that the finished chain is expected to have at `hz`, before any decimation folds it.
double expected_gain(const Demands& demands, double hz);

}  // namespace qddc
