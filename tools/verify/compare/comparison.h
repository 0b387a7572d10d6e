#pragma once

#include <optional>
#include <string>
#include <vector>

#include "verify/compare/checkpoint.h"
#include "verify/rtl_run.h"

namespace qddc {

/// A frame is empty where its side has ended, and `actual` also where it had X or Z digits.
struct Mismatch {
    std::uint64_t index = 0;
    Values expected;
    Values actual;
};

struct Comparison {
    bool match = false;
    std::uint64_t compared = 0;
    std::uint64_t mismatches = 0;
    std::uint64_t missing = 0;
    std::uint64_t extra = 0;
    std::optional<Mismatch> first_mismatch;
    std::vector<Change> hints;       ///< Each alone would make the data match.
    std::vector<std::string> notes;  ///< What else is known about the difference.
};

/// Checks a run against a design, and explains a mismatch.
Comparison compare(const Checkpoint& checkpoint, const RtlRun& run);

/// Adds the single changes after which the design reproduces the run, or else a note of a slip that takes several.
void find_hints(const Checkpoint& checkpoint, const RtlRun& run, Comparison& result);

/// The fault of wiring or of flow control that explains why the outputs differ from the design's, first at `index`.
std::optional<std::string> plumbing_note(const Design& design, const RtlRun& run, std::uint64_t index);

/// A JUnit report of one test case, which failed if `failure` is not empty.
std::string junit_report(const std::string& suite, const std::string& name, const std::string& failure,
                         const std::string& details);

}  // namespace qddc
