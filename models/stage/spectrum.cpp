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

std::vector<double> exact_spectrum(std::vector<std::complex<double>> values) {
    const std::size_t count = values.size();
    if (count > 1 && (count & (count - 1)) == 0) return padded_spectrum(std::move(values), count);
    // Bluestein's convolution with a chirp, since a plain transform of a prime length takes its square.
    std::size_t size = 2;
    while (size < 2 * count) size *= 2;
    std::vector<std::complex<double>> chirp(size);
    for (std::size_t k = 0; k < count; ++k) {
        const double angle = M_PI * static_cast<double>(k * k % (2 * count)) / static_cast<double>(count);
        chirp[k] = chirp[(size - k) % size] = std::polar(1.0, angle);
        values[k] *= std::conj(chirp[k]);
    }
    values.resize(size);
    Eigen::FFT<double> transform;
    std::vector<std::complex<double>> product;
    std::vector<std::complex<double>> factors;
    transform.fwd(product, values);
    transform.fwd(factors, chirp);
    for (std::size_t k = 0; k < size; ++k) product[k] *= factors[k];
    transform.inv(values, product);
    std::vector<double> magnitudes(count);
    for (std::size_t k = 0; k < count; ++k) magnitudes[k] = std::abs(values[k]);
    return magnitudes;
}

}  // namespace qddc
