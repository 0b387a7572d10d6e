#pragma once

#include "stage/kernels/kernel.h"
#include "stage/stage.h"

// Kernels that span several blocks, and so must know what kinds those are.

namespace qddc {

/// A kernel for one stream that starts at stage `first` and ends before `last` at the latest, and the stage after
/// those that it covers. The kernel is null if no such one suits. Only the last block that it covers may have knobs.
std::pair<KernelPointer, std::size_t> fused_kernel(const Stages& stages, std::size_t first, std::size_t last,
                                                   int stream, const std::vector<Meter>& meters);

/// Whether the next kernel can take this ADC's codes as they are.
bool codes_are_values(const Stage& adc);

}  // namespace qddc
