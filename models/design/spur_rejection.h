#pragma once

#include <qddc/design.h>

#include <optional>
#include <string>

namespace qddc {

/// The input that an unwanted line of some oscillator moves into the band with the least loss.
struct WorstSpur {
    double rejection_db = 0;
    double input_hz = 0;
    std::string block;
};

/// On the design's first stream. Nothing, if no block has such a line, or the figure cannot be found.
std::optional<WorstSpur> worst_spur(const Design& design);

}  // namespace qddc
