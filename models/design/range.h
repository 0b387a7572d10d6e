#pragma once

#include <qddc/design.h>

#include <algorithm>
#include <vector>

#include "design/big_integer.h"

namespace qddc {

/// The integers from `low` to `high`.
struct Range {
    BigInteger low = 0;
    BigInteger high = 0;

    /// The fewest two's-complement bits that hold them.
    int bits() const { return 1 + std::max(bit_length(high > 0 ? high : 0), bit_length(low < 0 ? -low - 1 : 0)); }
    bool within(const Range& outer) const { return low >= outer.low && high <= outer.high; }

    friend Range operator+(const Range& a, const Range& b) { return {a.low + b.low, a.high + b.high}; }
    friend Range operator*(const BigInteger& k, const Range& r) {
        return k < 0 ? Range{k * r.high, k * r.low} : Range{k * r.low, k * r.high};
    }
    friend Range hull(const Range& a, const Range& b) { return {std::min(a.low, b.low), std::max(a.high, b.high)}; }
};

/// The ranges of a channel whose sample n lies in entry n, cyclically.
using PeriodicRange = std::vector<Range>;

/// What an unpruned CIC makes of a channel, start-up included.
Range cic_exact_range(const CicDesign& cic, const PeriodicRange& input);

/// What pruning can add to that, in the same units.
Range cic_pruning_error(const CicDesign& cic);

}  // namespace qddc
