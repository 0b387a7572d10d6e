#pragma once

#include <functional>

#include "stage/kernels/kernel.h"

namespace qddc {

/// Makes the kernel of one stream, which counts with these meters.
using MakeStream = std::function<KernelPointer(int stream, const std::vector<Meter>& meters)>;

/// One kernel for each output stream, as one that takes and gives whole frames. An input of one stream goes to all.
/// The streams run side by side on this thread's Jobs, if it has any.
KernelPointer side_by_side(const MakeStream& make, const SampleFormat& input, const SampleFormat& output,
                           const Triggers& triggers, const std::vector<Meter>& meters);

}  // namespace qddc
