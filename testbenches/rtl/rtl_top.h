#pragma once

#include <qddc/design.h>

#include <string>

namespace qddc::test {

/// The Verilog module `ddc_top`: a design's blocks and FIFOs, made of the reference RTL.
/// Throws Error for a design with more than one lane.
std::string rtl_top(const Design& design);

}  // namespace qddc::test
