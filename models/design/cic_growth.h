#pragma once

#include <qddc/design.h>

#include <vector>

namespace qddc {

/// The bit length of (RM)^N - 1.
int cic_growth_bits(const CicDesign& cic);

/// The low bits that each of the 2N stages may lose in all, so that together they add no more noise than cutting
/// `discarded_bits` from the output does (Hogenauer, 1981). All zeros if nothing is discarded.
std::vector<int> hogenauer_pruning(const CicDesign& cic, int discarded_bits);

}  // namespace qddc
