#pragma once

#include <qddc/design.h>

#include <optional>
#include <string>
#include <vector>

#include "stage/neighbours.h"
#include "verify/rtl_run.h"

namespace qddc {

/// The slips that are easy to make and hard to see: another rounding, negation or overflow rule, and the offset or one
/// pruning step off by one.
std::vector<Change> subtle_changes(const Design& design);

/// Other widths, scales, shifts, phases and filter shapes.
std::vector<Change> gross_changes(const Design& design);

/// The design after a change, unless that is no valid design.
std::optional<Design> neighbour(const Design& design, const Change& change);

/// Those of the changes after which the design reproduces the run, each once.
std::vector<Change> reproducing_changes(const Design& design, const std::vector<Change>& changes, const RtlRun& run);

/// The slips that take several keys, with each key's whole path.
std::vector<Slip> slips_of(const Design& design);

/// The design after several changes, unless that is no valid design.
std::optional<Design> neighbour(const Design& design, const std::vector<Change>& changes);

}  // namespace qddc
