#pragma once

#include <optional>

#include "blocks/fir/compensator.h"
#include "blocks/fir/minimax.h"

namespace qddc {

struct EquirippleGoal {
    FilterGoal filter;
    bool is_half_band = false;
    int taps = 0;
    int coefficient_bits = 0;
    int gain = 1;  ///< At DC. An interpolator makes up for its stuffed zeros.
};

/// The filter whose worst error is least. Its coefficients sum to exactly `gain` * 2^fraction_bits, except that a
/// half-band's middle one is exactly half of that instead. Nothing, if the coefficients cannot hold it.
std::optional<Compensator> design_equiripple(const EquirippleGoal& goal);

}  // namespace qddc
