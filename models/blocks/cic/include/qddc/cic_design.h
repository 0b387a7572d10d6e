#pragma once

#include <qddc/block_design.h>

#include <cstdint>
#include <vector>

namespace qddc {

struct CicDesign {
    int stages = 0;
    int decimation = 0;
    int differential_delay = 1;
    int accumulator_bits = 0;
    std::vector<int> pruning;  ///< Low bits lost in all, for each of the 2N stages: integrators, then combs.
    Rounding pruning_rounding = Rounding::floor;
    std::int64_t offset = 0;               ///< The newest position that can affect output 0.
    std::vector<OutputStep> output_steps;  ///< Never empty: `output_bits` and its kin become one step.
    BlockTiming timing;
    SampleFormat input;  ///< Always signed.
    SampleFormat output;
    int interpolation = 0;  ///< 0 for a decimator. An interpolator has its combs first, and a `decimation` of 1.

    /// The width of stage `index`, counted from 0.
    int stage_bits(int index) const { return accumulator_bits - pruning.at(static_cast<std::size_t>(index)); }
};

}  // namespace qddc
