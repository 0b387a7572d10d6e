#include "stage/range.h"

#include <fmt/core.h>

#include <cmath>

#include "blocks/cordic/cordic.h"

namespace qddc {

Bounds CordicStage::bounds(const SignalRange& input_range) const {
    // Neither part of a vector is longer than the vector, which each stage stretches and its two roundings move.
    const Range values = input_range.overall();
    const double root_two = std::sqrt(2.0);
    double length = std::ldexp(std::max(-values.low, values.high).convert_to<double>(), design.guard_bits) *
                    (input.complex ? root_two : 1);
    const bool is_nearest = design.stage_rounding != Rounding::floor && design.stage_rounding != Rounding::zero;
    for (int shift = design.first_shift; shift < design.first_shift + design.stages(); ++shift)
        length = length * std::sqrt(1 + std::ldexp(1.0, -2 * shift)) + (shift == 0   ? 0
                                                                        : is_nearest ? root_two / 2
                                                                                     : root_two);
    const BigInteger most(std::floor(length * (1 + 1e-13)));
    Range result{-most, most};

    Bounds bounds;
    bounds.drops_low_bits = design.first_shift + design.stages() > 1;
    if (result.bits() > design.accumulator_bits) {
        bounds.wraps.push_back(
            fmt::format("a large input can wrap the CORDIC's {}-bit registers; set {}.accumulator_bits to {}",
                        design.accumulator_bits, name, result.bits()));
        result = register_range(design.accumulator_bits);
    }
    bounds.finish(result, design.output_steps, name);
    return bounds;
}

}  // namespace qddc
