#pragma once

#include <qddc/design.h>

#include <string>
#include <vector>

#include "verify/tape.h"

namespace qddc {

/// Something that hardware gets wrong, and how often the model meets it.
struct Corner {
    std::string name;
    std::uint64_t hits = 0;
};

/// Counts the corners that the model meets in the first `inputs` frames of codes.
std::vector<Corner> count_corners(const Design& design, const Tape& codes, std::uint64_t inputs);

struct Coverage {
    std::vector<Corner> corners;
    std::uint64_t inputs = 0;  ///< The frames that were counted.
    bool is_whole = false;
};

/// The corners of the codes that trigger the first `outputs` outputs. Counting has to run the definition, which is
/// slow, so it stops early in a long run.
Coverage coverage_of(const Design& design, const Tape& codes, std::uint64_t outputs);

}  // namespace qddc
