#pragma once

#include <string>
#include <vector>

#include "explore/study.h"
#include "text/field.h"

namespace qddc {

/// What was found of one point of a study.
struct Point {
    std::size_t index = 0;
    /// As in Study::metrics. One that does not exist or was not measured is not a number. The THD of a band that no
    /// harmonic falls in is -∞.
    std::vector<double> metrics;
    std::string fault;  ///< Why it has no metrics, in one line that starts with "invalid: " or "crashed: ".
    bool feasible = false;
    bool pareto = false;

    /// Its values make no design.
    bool invalid() const { return fault.rfind("invalid: ", 0) == 0; }
    /// Its process died, so nothing is known of its design.
    bool crashed() const { return fault.rfind("crashed: ", 0) == 0; }
};

/// Why `path` names no number of `describe` or `run`, and the mend; empty if it does name one. `blocks` are
/// the names that a block can have.
std::string metric_fault(const std::string& path, const Words& blocks);

/// Whether a metric is a count, and so never a fraction.
bool is_count(const std::string& path);

/// Measures a point. It is simulated only if a metric needs that, and it has met the requirements that need no
/// simulation. SystemC allows one such call in a process.
Point evaluate(const Study& study, std::size_t index);

/// A study's metrics for any design, as far as `describe` gives them.
Point on_paper(const Study& study, const Design& design);

/// The warnings that `run` gives for a point, or those of `describe` if no metric needs a simulation. SystemC allows
/// one such call in a process.
std::vector<Warning> warnings_at(const Study& study, std::size_t index);

/// A message without the place at its start, which differs from one machine to the next.
std::string without_place(const std::string& message);

}  // namespace qddc
