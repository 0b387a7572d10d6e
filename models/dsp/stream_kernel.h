#pragma once

#include "stage/kernels/kernel.h"

namespace qddc {

/// One kernel for each output stream, as one that takes and gives whole frames. An input of one stream goes to all.
KernelPointer side_by_side(std::vector<KernelPointer> kernels, const SampleFormat& input, const SampleFormat& output,
                           const Triggers& triggers);

}  // namespace qddc
