#pragma once

#include "blocks/mixer/mixer.h"

namespace qddc {

/// A general mixer. Null unless its sums have at most 63 bits.
KernelPointer make_oscillator_kernel(const MixerDesign& mixer, const Meter& meter);

/// A kernel that starts with this mixer, and a count of the lowest values that the mixer cannot negate. The kernel's
/// input has `zero_code` for 0.
KernelPointer counting_negations(KernelPointer kernel, const MixerDesign& mixer, Sample zero_code, const Meter& meter);

}  // namespace qddc
