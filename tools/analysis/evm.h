#pragma once

#include <qddc/design.h>

#include "analysis/record.h"

namespace qddc {

struct Evm {
    double percent = 0;                         ///< Root mean square, relative to the symbols'.
    std::vector<std::complex<double>> symbols;  ///< As received, scaled so that the ideal ones have magnitude 1.

    double db() const { return 20 * std::log10(percent / 100); }
};

/// Demodulates the design's first QPSK carrier from its outputs, of which `record` starts with number `first_output`.
/// The receiver knows the timing and the symbols, and corrects only gain and phase, so droop counts as error.
/// Where it cannot, it gives nothing and adds a warning.
std::optional<Evm> measure_evm(const Design& design, const Record& record, std::uint64_t first_output,
                               std::vector<Warning>& warnings);

}  // namespace qddc
