#pragma once

#include <optional>

#include "designer/plan.h"
#include "designer/specification.h"

// Gives a plan's FIRs their lengths and their taps, as real numbers. Effort is counted as `work`, in multiplications,
// and never in time, so that a search ends at the same place on every machine.

namespace qddc {

/// The error that a fit may have. The rest is for peaks between the points of its grid.
inline constexpr double allowed_error = 0.985;

/// The limits on FIR `k`, if it has up to about `taps`, given the filters before it.
Tolerances tolerances_for(const Demands& demands, const Plan& plan, std::size_t k, double taps, double& work);

/// Gives FIR `k` as few coefficients as will do, with its `extra_coefficients`. False if `most` are too few.
bool fit_filter(const Demands& demands, Plan& plan, std::size_t k, int most, double& work);

/// Fits all FIRs, and leaves out a last one that has nothing to do. Nothing, if that takes more multiplies.
std::optional<Plan> fitted_plan(const Demands& demands, Plan plan, double most_multiplies, double& work);

}  // namespace qddc
