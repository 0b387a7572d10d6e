#pragma once

#include <qddc/design.h>

#include <optional>
#include <string>
#include <vector>

#include "stage/neighbours.h"

namespace qddc {

/// The slips of all of a design's blocks, with each key's whole path.
Neighbours neighbours_of(const Design& design);

/// The design after some changes, unless that is no valid design.
std::optional<Design> neighbour(const Design& design, const std::vector<Change>& changes);

/// The block that a key's whole path starts with.
inline std::string block_of(const Change& change) {
    return change.key.substr(0, change.key.find('.'));
}

/// Roughly what it costs to make one neighbour of this design, in samples run.
std::uint64_t neighbour_work(const Design& design);

}  // namespace qddc
