#pragma once

#include <complex>
#include <vector>

namespace qddc {

inline constexpr double two_pi = 6.283185307179586;

/// Consecutive samples, where full scale is ±1.
struct Record {
    std::vector<std::complex<double>> samples;
    bool complex = false;
    double rate_hz = 1;

    /// Where a line at `frequency_hz` shows: within ±Fs/2, and not below 0 if the record is real.
    double folded(double frequency_hz) const {
        const double wrapped = std::remainder(frequency_hz, rate_hz);
        return complex ? wrapped : std::abs(wrapped);
    }

    /// The mean square of a full-scale tone.
    double full_scale_power() const { return complex ? 1 : 0.5; }
};

inline double power_db(double ratio) {
    return 10 * std::log10(ratio);
}

}  // namespace qddc
