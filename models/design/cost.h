#pragma once

#include <qddc/design.h>

#include <string>
#include <vector>

#include "stage/circuit.h"

namespace qddc {

struct BlockCost {
    std::string name;         ///< Its table in the design file.
    Cost cost;                ///< With the FIFO after it.
    bool is_checked = false;  ///< Whether the reference RTL has this architecture, for synthesis to confirm it.
};

/// The blocks that a design has, in order, from the ADC on.
std::vector<BlockCost> block_costs(const Design& design);

/// The sum of each figure, but the greatest `adders_in_series`: the FIFOs end every path.
Cost total_cost(const std::vector<BlockCost>& blocks);

}  // namespace qddc
