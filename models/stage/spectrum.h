#pragma once

#include <complex>
#include <vector>

namespace qddc {

/// The magnitudes of the DFT of `values`, padded with zeros to the least power of two that is `least_size` or more.
std::vector<double> padded_spectrum(std::vector<std::complex<double>> values, std::size_t least_size);

/// The same without padding, for any length.
std::vector<double> exact_spectrum(std::vector<std::complex<double>> values);

}  // namespace qddc
