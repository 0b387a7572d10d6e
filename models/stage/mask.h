#pragma once

#include <vector>

namespace qddc {

/// The greatest gain that the filters may have from this distance from the band's centre, up to that of the next step.
struct MaskStep {
    double from_hz = 0;
    double gain = 1;
};

/// By rising frequency.
using Mask = std::vector<MaskStep>;

}  // namespace qddc
