#pragma once

#include "dsp/block.h"

namespace qddc {

/// The exact sum of products at every input mD + D - 1, through the output steps, on I and Q separately.
std::unique_ptr<Block> make_fir(const FirDesign& design);

}  // namespace qddc
