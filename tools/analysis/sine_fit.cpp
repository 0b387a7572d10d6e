#include "analysis/sine_fit.h"

#include <Eigen/Cholesky>
#include <algorithm>

namespace qddc {
namespace {

using Complex = std::complex<double>;

/// Calls visit(n, e^(j·radians·(n - centre))) for n up to `length`. Fresh starts keep rounding from building up.
template <class Visit>
void for_each_phasor(std::size_t length, double radians, double centre, Visit visit) {
    constexpr std::size_t stretch = 128;
    std::array<Complex, stretch> steps;
    for (std::size_t k = 0; k < stretch; ++k) steps[k] = std::polar(1.0, radians * static_cast<double>(k));
    for (std::size_t first = 0; first < length; first += stretch) {
        const Complex start = std::polar(1.0, radians * (static_cast<double>(first) - centre));
        for (std::size_t k = 0; k < std::min(stretch, length - first); ++k) visit(first + k, start * steps[k]);
    }
}

double middle_of(std::size_t length) {
    return static_cast<double>(length - 1) / 2;
}

/// The record is near (amplitude + slope·t)·e^(jωn) + dc, or its real part, where t runs from -1 to 1.
struct Terms {
    Complex amplitude, slope, dc;
};

Terms least_squares(const Record& record, const std::vector<double>& weights, double radians) {
    using Basis = Eigen::Matrix<double, 5, 1>;
    Eigen::Matrix<double, 5, 5> gram = Eigen::Matrix<double, 5, 5>::Zero();
    Basis real = Basis::Zero(), imaginary = Basis::Zero();
    const double middle = middle_of(weights.size()), per_sample = 1 / middle;
    for_each_phasor(weights.size(), radians, middle, [&](std::size_t n, Complex phasor) {
        const double t = (static_cast<double>(n) - middle) * per_sample;
        const Basis basis(phasor.real(), phasor.imag(), t * phasor.real(), t * phasor.imag(), 1);
        const Basis weighted = weights[n] * basis;
        gram.noalias() += weighted * basis.transpose();
        real += weighted * record.samples[n].real();
        imaginary += weighted * record.samples[n].imag();
    });
    if (!record.complex) {
        const Basis x = gram.ldlt().solve(real);
        return {{x[0], -x[1]}, {x[2], -x[3]}, x[4]};
    }
    const Complex j(0, 1);
    Eigen::Matrix<Complex, 5, 3> to_complex;
    to_complex << 1, 0, 0, j, 0, 0, 0, 1, 0, 0, j, 0, 0, 0, 1;
    const Eigen::Matrix3cd normal = to_complex.adjoint() * gram.cast<Complex>() * to_complex;
    const Eigen::Vector3cd x =
        normal.ldlt().solve(to_complex.adjoint() * (real.cast<Complex>() + j * imaginary.cast<Complex>()));
    return {x[0], x[1], x[2]};
}

/// How alike two lines look under a window's `weights`, from -1 to 1. Those are smooth, so a few hundred will do.
double overlap(const std::vector<double>& weights, double radians_apart) {
    constexpr double reach_bins = 16;
    const double bins_apart = std::remainder(radians_apart / two_pi, 1.0) * static_cast<double>(weights.size());
    if (std::abs(bins_apart) > reach_bins) return 0;
    double sum = 0, total = 0;
    for (std::size_t n = 0; n < weights.size(); n += weights.size() / 256 + 1) {
        sum += weights[n] * std::cos(radians_apart * (static_cast<double>(n) - middle_of(weights.size())));
        total += weights[n];
    }
    return sum / total;
}

}  // namespace

SineFit fit_sine(const Record& record, const std::vector<double>& weights, double guess_hz) {
    const double middle = middle_of(weights.size());
    double radians = two_pi * guess_hz / record.rate_hz;
    Terms terms;
    for (int iteration = 0; iteration < 12; ++iteration) {
        terms = least_squares(record, weights, radians);
        const double end_error_radians = terms.amplitude == 0.0 ? 0 : (terms.slope / terms.amplitude).imag();
        radians += std::clamp(end_error_radians, -1.0, 1.0) / middle;
        // What this last step leaves undone is of the order of its square.
        if (std::abs(end_error_radians) < 1e-6) break;
    }
    SineFit fit{radians / two_pi * record.rate_hz, terms.amplitude, terms.dc, {{}, record.complex, record.rate_hz}};
    fit.residual.samples.resize(weights.size());
    for_each_phasor(weights.size(), radians, middle, [&](std::size_t n, Complex phasor) {
        const Complex tone = terms.amplitude * phasor;
        fit.residual.samples[n] = record.samples[n] - terms.dc - (record.complex ? tone : tone.real());
    });
    return fit;
}

Record without_lines(const Record& record, const std::vector<double>& weights,
                     const std::vector<double>& frequencies_hz) {
    const double middle = middle_of(weights.size());
    const auto lines = static_cast<Eigen::Index>(frequencies_hz.size());
    const auto radians = [&](Eigen::Index k) { return two_pi * frequencies_hz[k] / record.rate_hz; };

    // About the record's middle the weights are even, so the real and the imaginary parts are fitted apart. A real
    // line's mirror adds to the overlap of the one, and takes from that of the other.
    Eigen::MatrixXd direct(lines, lines), mirror(lines, lines);
    Eigen::VectorXcd sums = Eigen::VectorXcd::Zero(lines);
    for (Eigen::Index k = 0; k < lines; ++k) {
        for (Eigen::Index other = 0; other < lines; ++other) {
            direct(k, other) = overlap(weights, radians(k) - radians(other));
            mirror(k, other) = record.complex ? 0 : overlap(weights, radians(k) + radians(other));
        }
        Complex sum;
        for_each_phasor(weights.size(), -radians(k), middle,
                        [&](std::size_t n, Complex phasor) { sum += weights[n] * record.samples[n] * phasor; });
        sums[k] = sum / record.full_scale_power();
    }
    direct.diagonal().array() += 1e-12;  // Lines may coincide.
    const Eigen::VectorXd real = (direct + mirror).ldlt().solve(sums.real());
    const Eigen::VectorXd imaginary = (direct - mirror).ldlt().solve(sums.imag());

    Record rest = record;
    rest.samples.resize(weights.size());
    for (Eigen::Index k = 0; k < lines; ++k) {
        const Complex amplitude(real[k], imaginary[k]);
        for_each_phasor(weights.size(), radians(k), middle, [&](std::size_t n, Complex phasor) {
            const Complex line = amplitude * phasor;
            rest.samples[n] -= record.complex ? line : line.real();
        });
    }
    return rest;
}

double amplitude_change(const SineFit& fit) {
    const Record& rest = fit.residual;
    const std::size_t quarter = rest.samples.size() / 4;
    double greatest = 0;
    for (std::size_t first = 0; first < 4 * quarter; first += quarter) {
        Complex sum;
        double weights = 0;
        const double centre = middle_of(rest.samples.size()) - static_cast<double>(first);
        for_each_phasor(quarter, -two_pi * fit.frequency_hz / rest.rate_hz, centre, [&](std::size_t n, Complex phasor) {
            // A smooth taper keeps strong lines elsewhere out of the sum.
            const double x = static_cast<double>(2 * n + 1) / static_cast<double>(quarter) - 1, bell = 1 - x * x;
            const double weight = bell * bell * bell * bell;
            sum += weight * rest.samples[first + n] * phasor;
            weights += weight;
        });
        const Complex amplitude = fit.amplitude + sum / weights / rest.full_scale_power();
        greatest = std::max(greatest, std::abs(std::abs(amplitude / fit.amplitude) - 1));
    }
    return greatest;
}

}  // namespace qddc
