#pragma once

#include "analysis/power_spectrum.h"

// Finds the lines in a spectrum. `floor` is the noise under each of its bins.

namespace qddc {

/// A line has so many times the power of the noise under it. Noise alone stays under 8 in a million bins.
inline constexpr double prominence = 12;

/// Whether a line of this power stands out from the noise at `bin`.
bool stands_out(const PowerSpectrum& spectrum, const std::vector<double>& floor, long bin, double power);

/// The peaks, from bin `first` to `last`, of the lines that stand out from the noise around them, the strongest first.
std::vector<long> prominent_lines(const PowerSpectrum& spectrum, const std::vector<double>& floor, long first,
                                  long last);

/// Those whose lobes lie across an edge of the band within `edge_hz` of DC.
std::vector<long> lines_at_edges(const PowerSpectrum& spectrum, const std::vector<double>& floor, double edge_hz);

/// Whether a line is in that band. One on the very edge is.
bool is_inside(double frequency_hz, double edge_hz, const PowerSpectrum& spectrum);

}  // namespace qddc
