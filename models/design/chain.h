#pragma once

#include <qddc/design.h>

#include <string_view>

#include "stage/stage.h"

// What follows from the order of a design's stages. They are counted from the ADC, which is stage 0.

namespace qddc {

/// Null if the chain has no block of this name.
const Stage* find_stage(const Design& design, std::string_view name);

/// The same as a number. Throws an Error that starts with `asker` and lists the names.
std::size_t stage_number(const Design& design, std::string_view name, const std::string& asker);

/// Which of the ADC's samples trigger the outputs of the chain, if none is dropped.
inline Triggers chain_triggers(const Design& design) {
    return triggers_of(design.stages, 0, design.stages.size());
}

/// When an output's newest position lies, in samples of the ADC. Through an interpolator that is between two.
double output_position(const Design& design, std::uint64_t output);

/// An output's latency with nothing in its way.
std::uint64_t unloaded_latency_cycles(const Design& design);

/// The design as far as its first `stages` stages. Its `toml` is still the whole design's.
Design first_stages(Design design, std::size_t stages);

/// The design whose first stream is treated as this one's `stream` is, for figures that speak of the first stream.
/// Its stimulus is what reaches that stream.
Design for_stream(Design design, int stream);

/// The signals that reach one of the ADC's streams.
StimulusDesign signals_of(StimulusDesign stimulus, int stream);

/// The greatest sample rate in the chain, over the ADC's.
double highest_ratio(const Stages& stages);

/// The products in all FIRs for each output of the chain, on one rail of one stream.
double multiplies_per_output(const Design& design);

}  // namespace qddc
