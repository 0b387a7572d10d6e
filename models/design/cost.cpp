#include "design/cost.h"

#include "design/hardware.h"

namespace qddc {

std::vector<BlockCost> block_costs(const Design& design) {
    const Netlist net = netlist_of(design, false);
    const std::vector<Cost> costs = net.costs();
    std::vector<BlockCost> blocks;
    for (std::size_t k = 0; k < costs.size(); ++k)
        blocks.push_back({net.blocks[k].name, costs[k], !net.blocks[k].is_refused});
    return blocks;
}

Cost total_cost(const std::vector<BlockCost>& blocks) {
    Cost total;
    for (const auto& block : blocks) total += block.cost;
    return total;
}

}  // namespace qddc
