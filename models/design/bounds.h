#pragma once

#include <qddc/design.h>

#include "stage/range.h"
#include "stage/stage.h"

// The values that each block can reach, over every input and every stream. A bound is never too narrow.

namespace qddc {

/// One for each stage. With `heeds_drops`, they also hold if blocks drop samples, which slips a mixer's phase against
/// the filter after it.
std::vector<Bounds> chain_bounds(const Stages& stages, bool heeds_drops = false);

/// Top bits of a format that these values cannot use.
int headroom_bits(const SampleFormat& format, const SignalRange& values);

/// The same for the chain's output.
int headroom_bits(const Design& design);

/// Whether some input can wrap a result anywhere in the chain.
bool may_overflow(const Design& design);

}  // namespace qddc
