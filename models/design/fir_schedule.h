#pragma once

#include <qddc/design.h>

// How a FIR's products are spread over cycles. Its timing and its cost both follow from this.

namespace qddc {

inline int ceil_ratio(int a, int b) {
    return (a + b - 1) / b;
}

/// The most samples in a token that reaches the FIR.
inline int fir_token_samples(const Design& design) {
    return ceil_ratio(design.clock.lanes, design.cic ? design.cic->decimation : 1);
}

/// The running sums to which each input adds: one a channel for every `decimation` taps.
inline int fir_sums(const FirDesign& fir) {
    return fir.input.channels() * ceil_ratio(static_cast<int>(fir.coefficients.size()), fir.decimation);
}

/// The cycles that the multipliers take over a token of `samples` samples.
inline int fir_turns(const FirDesign& fir, int samples) {
    return ceil_ratio(fir_sums(fir) * samples, fir.multipliers);
}

}  // namespace qddc
