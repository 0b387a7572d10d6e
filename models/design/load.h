#pragma once

#include <qddc/design.h>

#include "stage/stage.h"

// How busy the blocks are in the long run, if nothing is dropped.

namespace qddc {

/// The cycles for each of the ADC's samples that the busiest block needs just to read and write its tokens.
double token_cycles_per_sample(const Stages& stages);

/// The share of cycles in which a sink is ready.
double sink_duty(const SinkDesign& sink);

/// `overloaded`, for each block, FIFO or sink that cannot keep up with its input.
std::vector<Warning> overload_warnings(const Design& design);

}  // namespace qddc
