#include "design/cost.h"

#include "stage/stage.h"

namespace qddc {

std::vector<BlockCost> block_costs(const Design& design) {
    std::vector<BlockCost> blocks;
    for (std::size_t k = 0; k < design.stages.size(); ++k) {
        const Stage& stage = *design.stages[k];
        const Circuit circuit = circuit_of(stage, k + 1 < design.stages.size() ? design.stages[k + 1].get() : nullptr);
        blocks.push_back({stage.name, circuit.cost(), circuit.is_checked});
    }
    return blocks;
}

Cost total_cost(const std::vector<BlockCost>& blocks) {
    Cost total;
    for (const auto& block : blocks) total += block.cost;
    return total;
}

}  // namespace qddc
