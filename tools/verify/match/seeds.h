#pragma once

#include <vector>

#include "verify/match/searches.h"

namespace qddc {

/// Designs that differ only in their multiplier-free mixers.
using Seeds = std::vector<Design>;

/// Designs to start a search from. They obey the pins, have about as many outputs as the run, and between them have
/// every choice of the free rates. With `has_free_taps`, each ends in a FIR with the one coefficient 1.
/// Throws the Error of a pin that none of them could obey.
std::vector<Seeds> seeds_for(Hunt& hunt, bool has_free_taps);

}  // namespace qddc
