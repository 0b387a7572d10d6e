#pragma once

#include <functional>

#include "verify/rtl_run.h"

namespace qddc {

/// Is given the number of an output, and whole frames from that one on. It returns whether it wants more.
using TakeOutputs = std::function<bool(std::uint64_t first, const Values& frames)>;

/// Runs codes through a design in bounded pieces, the first of which are small. Returns false if `take` stopped it, or
/// if it met a code that this design's ADC does not have.
bool replay(const Design& design, const Tape& codes, const TakeOutputs& take);

/// The design's outputs from `first` on; fewer than `frames` if the codes trigger no more.
Values outputs_of(const Design& design, const Tape& codes, std::uint64_t first, std::size_t frames);

/// Whether the design's frames are as wide as the run's, and it gives as many outputs, but for those that may be
/// missing.
bool has_shape_of(const Design& design, const RtlRun& run);

/// How many of the run's first outputs the design gives, looking at no more than about `most`.
std::uint64_t outputs_reproduced(const Design& design, const RtlRun& run, std::uint64_t most = UINT64_MAX);

/// Whether the design gives every output of the run. It stops at the first difference.
bool reproduces(const Design& design, const RtlRun& run);

}  // namespace qddc
