#pragma once

#include <optional>
#include <string>
#include <vector>

#include "verify/neighbours.h"
#include "verify/rtl_run.h"

namespace qddc {

/// A value is absent where its side has ended, and `actual` also where it had X or Z digits.
struct Mismatch {
    std::size_t index = 0;
    std::optional<Iq> expected;
    std::optional<Iq> actual;
};

struct Comparison {
    bool match = false;
    std::size_t compared = 0;
    std::size_t mismatches = 0;
    std::size_t missing = 0;
    std::size_t extra = 0;
    std::optional<Mismatch> first_mismatch;
    std::vector<Change> hints;       ///< Each alone would make the data match.
    std::vector<std::string> notes;  ///< What else is known about the difference.
};

/// Checks a run against a design, and explains a mismatch.
Comparison compare(const Design& design, const RtlRun& run);

/// The faults of wiring and of flow control that explain why the outputs differ from `expected`, first at `index`.
std::vector<std::string> plumbing_notes(const Design& design, const RtlRun& run, const Signal& expected,
                                        std::size_t index);

/// A JUnit report of one test case, which failed if `failure` is not empty.
std::string junit_report(const std::string& suite, const std::string& name, const std::string& failure,
                         const std::string& details);

}  // namespace qddc
