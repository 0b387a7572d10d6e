#include "stage/spectrum.h"

#include <algorithm>
#include <unsupported/Eigen/FFT>

namespace qddc {

std::vector<double> padded_spectrum(std::vector<std::complex<double>> values, std::size_t least_size) {
    std::size_t size = 2;
    while (size < std::max(least_size, values.size())) size *= 2;
    values.resize(size);
    std::vector<std::complex<double>> bins;
    Eigen::FFT<double>().fwd(bins, values);
    std::vector<double> magnitudes(size);
    std::transform(bins.begin(), bins.end(), magnitudes.begin(), [](auto bin) { return std::sqrt(std::norm(bin)); });
    return magnitudes;
}

}  // namespace qddc
