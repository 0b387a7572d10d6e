#pragma once

#include <qddc/design.h>

#include <cstdint>
#include <string>
#include <vector>

namespace qddc {

/// The FPGA family whose LUTs are counted. It has 4-input LUTs, carry chains and block RAM, but no multipliers.
inline constexpr const char* lut_family = "iCE40 HX";

/// What some hardware is made of. docs/cost.md defines each figure and the architecture that it assumes.
struct Cost {
    std::int64_t flip_flops = 0;
    std::int64_t adder_bits = 0;
    std::int64_t multipliers = 0;
    std::int64_t memory_bits = 0;
    std::int64_t adders_in_series = 0;  ///< On the longest path between registers.
    std::int64_t luts = 0;
};

struct BlockCost {
    std::string name;         ///< Its table in the design file.
    Cost cost;                ///< With the FIFO after it.
    bool is_checked = false;  ///< Whether the reference RTL has this architecture, for synthesis to confirm it.
};

/// The blocks that a design has, in order, from the ADC on.
std::vector<BlockCost> block_costs(const Design& design);

/// The sum of each figure, but the greatest `adders_in_series`: the FIFOs end every path.
Cost total_cost(const std::vector<BlockCost>& blocks);

/// The fewest two's-complement bits that hold every coefficient.
int coefficient_bits(const FirDesign& fir);

}  // namespace qddc
