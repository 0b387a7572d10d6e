#pragma once

#include <qddc/design.h>

#include <optional>
#include <vector>

namespace qddc {

struct CompensatorGoal {
    int taps = 0;
    int coefficient_bits = 0;
    double stopband_hz = 0;  ///< There is no stopband if this is past half the filter's input rate.
};

/// Symmetric coefficients that sum to exactly 2^fraction_bits.
struct Compensator {
    std::vector<std::int64_t> coefficients;
    int fraction_bits = 0;
};

/// The least-squares filter that follows the chain `upstream`, flattens it over its band and rejects the stopband.
/// Nothing, if that needs more gain than the coefficients can hold.
std::optional<Compensator> design_compensator(const Design& upstream, const CompensatorGoal& goal);

}  // namespace qddc
