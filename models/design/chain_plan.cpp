#include "design/chain_plan.h"

#include <algorithm>

namespace qddc {

BlockPlan plan_of(const AdcDesign& adc) {
    return {"adc", adc.timing, {}, adc.output};
}

BlockPlan plan_of(const MixerDesign& mixer) {
    return {"mixer", mixer.timing, {}, mixer.output};
}

BlockPlan plan_of(const CicDesign& cic) {
    const auto first = static_cast<std::uint64_t>(std::max<std::int64_t>(cic.offset, 0));
    return {"cic", cic.timing, {first, static_cast<std::uint64_t>(cic.decimation)}, cic.output};
}

BlockPlan plan_of(const FirDesign& fir) {
    const auto period = static_cast<std::uint64_t>(fir.decimation);
    return {"fir", fir.timing, {period - 1, period}, fir.output};
}

std::vector<BlockPlan> chain_plan(const Design& design) {
    std::vector<BlockPlan> blocks = {plan_of(design.adc)};
    if (design.mixer) blocks.push_back(plan_of(*design.mixer));
    if (design.cic) blocks.push_back(plan_of(*design.cic));
    if (design.fir) blocks.push_back(plan_of(*design.fir));
    return blocks;
}

Triggers chain_triggers(const Design& design) {
    Triggers chain;
    for (const auto& block : chain_plan(design)) chain = chain.then(block.triggers);
    return chain;
}

std::uint64_t unloaded_latency_cycles(const Design& design) {
    std::uint64_t cycles = 0;
    for (const auto& block : chain_plan(design)) cycles += static_cast<std::uint64_t>(block.timing.latency_cycles) + 1;
    return cycles;
}

}  // namespace qddc
