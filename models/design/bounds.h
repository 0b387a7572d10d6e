#pragma once

#include <qddc/design.h>

#include <vector>

// The values that each block can reach, over every input. A bound is never too narrow: it is exact through the mixer
// and an unpruned CIC, and takes each pruning error, and each input of the FIR, at its worst.

namespace qddc {

/// The fewest bits that hold the mixer's sums, before any output rounding.
int mixer_sum_bits(const AdcDesign& adc, const MixerDesign& mixer);

/// The fewest bits that hold the result of the design's CIC if it were not pruned.
int cic_exact_bits(const Design& design);

/// The fewest bits that hold the FIR's sum for any input of its format.
int fir_sum_bits(const FirDesign& fir);

struct CicWraps {
    bool accumulator = false;  ///< The last comb cannot hold every result.
    bool output = false;       ///< A wrapping output step cannot.
};
CicWraps cic_wraps(const Design& design);

/// Top bits of the chain's output that no input can use.
int headroom_bits(const Design& design);

/// Whether some input can wrap a result anywhere in the chain.
bool may_overflow(const Design& design);

/// `may-overflow`, `unused-headroom` and the analog warnings.
std::vector<Warning> design_warnings(const Design& design);

}  // namespace qddc
