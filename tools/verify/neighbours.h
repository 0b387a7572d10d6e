#pragma once

#include <qddc/design.h>

#include <optional>
#include <string>
#include <vector>

#include "verify/rtl_run.h"

namespace qddc {

/// One --set.
struct Change {
    std::string key;
    std::string value;

    std::string text() const { return key + '=' + value; }
    friend bool operator==(const Change& a, const Change& b) { return a.key == b.key && a.value == b.value; }
};

/// The slips that are easy to make and hard to see: another rounding, negation or overflow rule, and the offset or one
/// pruning step off by one.
std::vector<Change> subtle_changes(const Design& design);

/// Other widths, scales, shifts, phases and filter shapes.
std::vector<Change> gross_changes(const Design& design);

/// The design after a change, unless that is no valid design.
std::optional<Design> neighbour(const Design& design, const Change& change);

/// Those of the changes after which the design reproduces the run, each once.
std::vector<Change> reproducing_changes(const Design& design, const std::vector<Change>& changes, const RtlRun& run);

/// The same hardware, pruning and output scale included, on an accumulator of `bits` bits, if that can be.
std::optional<Design> with_accumulator(const Design& design, int bits);

}  // namespace qddc
