#pragma once

#include <functional>
#include <vector>

#include "verify/match/step_fit.h"
#include "verify/match/structure.h"

namespace qddc {

/// A design but for its widths and overflow rules.
struct Proposal {
    const Structure* structure = nullptr;
    std::vector<int> pruning;
    Rounding pruning_rounding = Rounding::floor;
    OpenSteps steps;
};

/// Returns whether it is the answer.
using Judge = std::function<bool(const Proposal&)>;

inline constexpr int max_searched_accumulator_bits = 124;

/// Looks for the pruning and the output steps of one of the structures. The judge sees those that give every output
/// that is neither saturated nor wrapped, and the nearest misses. Returns whether it took one.
///
/// The error that a stage's pruning adds depends only on the stages before it, so they are decided in order, as a
/// sequential decoder would: the right loss at a stage explains some of the outputs' error, and a wrong one adds to it.
/// A beam keeps the likeliest beginnings, and is widened until the search succeeds or its work is spent.
bool search_pruning(const Pins& pins, const Opening& run, const std::vector<Structure>& structures, const Judge& judge);

}  // namespace qddc
