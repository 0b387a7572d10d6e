#pragma once

#include <string>
#include <vector>

#include "command/command.h"
#include "verify/corners/corners.h"

namespace qddc {

/// A stretch of the stimulus with one aim.
struct Segment {
    std::string name;
    std::string purpose;
    std::size_t first_input = 0;
    std::size_t inputs = 0;
};

struct VectorSet {
    Tape codes;
    std::uint64_t outputs = 0;
    std::vector<Segment> segments;
    std::vector<Corner> corners;
    std::size_t neighbours = 0;         ///< Designs one subtle slip away.
    std::vector<std::string> not_told;  ///< Those of them that give the same outputs, each as its --set.
};

/// A short stimulus aimed at the design's corners. It depends on the design and its seed alone. Throws Error.
VectorSet make_vector_set(const Design& design);

/// `hit`, with the count of each, and the list `missed`.
Json corners_json(const std::vector<Corner>& corners);

Json manifest_json(const Design& design, const VectorSet& set);

/// Writes the set's files into a folder, which is made if need be. A failure to write one leaves an earlier set as it
/// was. Throws Error.
void write_vector_set(const Design& design, const VectorSet& set, const std::string& folder);

}  // namespace qddc
