#pragma once

#include <string>
#include <vector>

#include "command/command.h"
#include "verify/rtl_run.h"

namespace qddc {

/// A stretch of the stimulus with one aim.
struct Segment {
    std::string name;
    std::string purpose;
    std::size_t first_input = 0;
    std::size_t inputs = 0;
};

/// Something that hardware gets wrong, and how often the model meets it in a set.
struct Corner {
    std::string name;
    std::size_t hits = 0;
};

struct VectorSet {
    Signal codes;
    Signal outputs;
    std::vector<Segment> segments;
    std::vector<Corner> corners;
    std::size_t neighbours = 0;         ///< Designs one subtle slip away.
    std::vector<std::string> not_told;  ///< Those of them that give the same outputs, each as its --set.
};

/// A short stimulus aimed at the design's corners, and its outputs. It depends on the design and its seed alone.
VectorSet make_vector_set(const Design& design);

/// Counts the corners that the model meets in these codes.
std::vector<Corner> count_corners(const Design& design, const Signal& codes);

Json manifest_json(const Design& design, const VectorSet& set);

/// Writes the set's files into a folder, which is made if need be. A failure to write one leaves an earlier set as it
/// was. Throws Error.
void write_vector_set(const Design& design, const VectorSet& set, const std::string& folder);

}  // namespace qddc
