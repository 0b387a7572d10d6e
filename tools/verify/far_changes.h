#pragma once

#include <functional>
#include <optional>

#include "stage/neighbours.h"
#include "verify/rtl_run.h"

namespace qddc {

/// Makes a design with one change, unless that is no valid design.
using Changer = std::function<std::optional<Design>(const Change&)>;

/// Rates and offsets that are too far from the design's to be among its neighbours. They are estimates, from the number
/// of the run's outputs and from the lag at which they are most like the design's.
std::vector<Change> far_changes(const Design& design, const RtlRun& run, const Changer& changed);

}  // namespace qddc
