#pragma once

#include "verify/vectors/noise.h"
#include "verify/vectors/rivals.h"

namespace qddc {

/// The rivals that give the design's outputs for these codes. It takes the same route as `compare`, with every stream
/// and every change.
std::vector<const Rival*> not_told(const Design& design, const std::vector<const Rival*>& rivals, Tape& codes);

/// Some slips show only at a rare phase of an oscillator, or once a slow loop has wandered far. No short burst gets
/// there, so this tries millions of random codes, and appends them as far as the last rival that they tell. It
/// removes those from `rivals`.
void add_long_noise(const Design& design, std::vector<const Rival*>& rivals, Noise noise, Tape& codes);

}  // namespace qddc
