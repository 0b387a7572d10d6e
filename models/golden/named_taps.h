#pragma once

#include "design/scalar_chain.h"

// The calls of the C interface that speak of the blocks named "mixer" and "cic". They throw Error.

namespace qddc {

/// A tap of one stage: 0 is its latest output, and its registers follow.
struct Tap {
    std::size_t stage = 0;
    int number = 0;
};

/// How many taps qddc_tap() has.
int numbered_taps(const Design& design);

Tap numbered_tap(const Design& design, int tap);

/// qddc_set_decimation().
void set_decimation(const Design& design, ScalarChain& chain, int decimation, bool restart);

}  // namespace qddc
