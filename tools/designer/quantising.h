#pragma once

#include <optional>

#include "designer/plan.h"
#include "designer/specification.h"

namespace qddc {

/// Gives every FIR of a fitted plan whole coefficients, with as few bits as still meet the demands. Up to `thrift` of
/// work is spent first on making as many as possible 0 or a power of two, if need be with more taps.
std::optional<Plan> quantised_plan(const Specification& specification, Plan plan, double thrift, double& work);

/// The same plan with its taps merely rounded, finely enough to show what it will cost.
Plan roughly_quantised(Plan plan);

}  // namespace qddc
