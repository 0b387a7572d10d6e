#pragma once

#include "analysis/record.h"

namespace qddc {

/// The tone and the DC that leave least of a record: IEEE 1241's four-parameter fit, or its like for I/Q.
struct SineFit {
    double frequency_hz = 0;
    std::complex<double> amplitude;  ///< At the record's middle. Its magnitude is 1 at full scale.
    std::complex<double> dc;
    Record residual;
};

/// Fits the first `weights.size()` samples. `guess_hz` must be right to about half a bin.
SineFit fit_sine(const Record& record, const std::vector<double>& weights, double guess_hz);

/// The first `weights.size()` samples, less the steady lines at these frequencies that fit them best.
Record without_lines(const Record& record, const std::vector<double>& weights,
                     const std::vector<double>& frequencies_hz);

/// The greatest relative change in the tone's amplitude, from the fit's to that in any quarter of the record.
double amplitude_change(const SineFit& fit);

}  // namespace qddc
