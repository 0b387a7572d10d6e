#pragma once

#include <qddc/design.h>

#include <string>
#include <vector>

#include "stage/hardware/circuit.h"

namespace qddc {

struct BlockCost {
    std::string name;         ///< Its table in the design file.
    Cost cost;                ///< With the FIFO after it.
    bool is_checked = false;  ///< Whether `qddc rtl` can write it, for synthesis to confirm the cost.
};

/// The blocks that a design has, in order, from the ADC on.
std::vector<BlockCost> block_costs(const Design& design);

/// The sum of each figure, but the greatest `adders_in_series`: the FIFOs end every path.
Cost total_cost(const std::vector<BlockCost>& blocks);

}  // namespace qddc
