#pragma once

#include <cstdint>
#include <functional>

#include <optional>
#include <vector>

namespace qddc {

struct CompensatorGoal {
    double rate_hz = 0;                      ///< At the filter's input.
    double edge_hz = 0;                      ///< Of the band that it flattens.
    std::function<double(double)> response;  ///< Of all that is before it, relative to DC.
    int taps = 0;
    int coefficient_bits = 0;
    double stopband_hz = 0;  ///< There is no stopband if this is past half the filter's input rate.
};

/// Symmetric coefficients that sum to exactly 2^fraction_bits.
struct Compensator {
    std::vector<std::int64_t> coefficients;
    int fraction_bits = 0;
};

/// The least-squares filter that flattens the response over the band and rejects the stopband.
/// Nothing, if that needs more gain than the coefficients can hold.
std::optional<Compensator> design_compensator(const CompensatorGoal& goal);

}  // namespace qddc
