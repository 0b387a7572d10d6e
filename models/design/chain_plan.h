#pragma once

#include <qddc/design.h>

#include <cstdint>
#include <string>
#include <vector>

namespace qddc {

/// Which inputs of a block trigger an output: input `first`, and every `period`th after it.
struct Triggers {
    std::uint64_t first = 0;
    std::uint64_t period = 1;

    /// How many of the first `inputs` inputs do.
    std::uint64_t among(std::uint64_t inputs) const { return inputs > first ? (inputs - first - 1) / period + 1 : 0; }

    /// The rule for this block followed by `next`.
    Triggers then(const Triggers& next) const { return {first + next.first * period, period * next.period}; }
};

/// What every block has, whatever it computes.
struct BlockPlan {
    std::string name;  ///< Its table in the design file.
    BlockTiming timing;
    Triggers triggers;
    SampleFormat output;
};

BlockPlan plan_of(const AdcDesign& adc);
BlockPlan plan_of(const MixerDesign& mixer);
BlockPlan plan_of(const CicDesign& cic);
BlockPlan plan_of(const FirDesign& fir);

/// The blocks that a design has, in order, from the ADC on.
std::vector<BlockPlan> chain_plan(const Design& design);

/// Which of the ADC's samples trigger an output of the chain, if none is dropped.
Triggers chain_triggers(const Design& design);

/// An output's latency with nothing in its way.
std::uint64_t unloaded_latency_cycles(const Design& design);

}  // namespace qddc
