#pragma once

#include "blocks/mixer/mixer.h"
#include "stage/kernels/kernel.h"

namespace qddc {

/// The exact sums of any mixer, as I and Q. Null unless its input has at most 32 bits.
KernelPointer make_oscillator_kernel(const MixerDesign& mixer, int sum_bits);

/// A kernel that starts with this mixer, and a count of the lowest values that the mixer cannot negate. The kernel's
/// input has `zero_code` for 0.
KernelPointer counting_negations(KernelPointer kernel, const MixerDesign& mixer, Sample zero_code, const Meter& meter);

}  // namespace qddc
