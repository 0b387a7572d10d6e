#include "design/response.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numeric>

namespace qddc {
namespace {

constexpr double pi = 3.14159265358979323846;

/// The magnitude of the sequence's line at k / length cycles a sample.
double line(const std::vector<Factor>& sequence, double turns) {
    std::complex<double> sum;
    for (std::size_t n = 0; n < sequence.size(); ++n) {
        sum += std::complex<double>(sequence[n].c, sequence[n].s) *
               std::polar(1.0, -2 * pi * turns * static_cast<double>(n));
    }
    return std::abs(sum) / static_cast<double>(sequence.size());
}

/// The magnitude of an oscillator's wanted line: that of the table's entries which it visits, less the loss from
/// holding each for several phases.
double oscillator_line(const MixerDesign& mixer) {
    const OscillatorDesign& oscillator = *mixer.oscillator;
    const std::uint64_t turn = std::uint64_t{1} << oscillator.phase_bits;
    const std::uint64_t phases = turn / std::gcd(oscillator.phase_step, turn);
    const std::size_t entries = std::min<std::uint64_t>(phases, mixer.sequence.size());
    std::vector<Factor> visited(entries);
    for (std::size_t k = 0; k < entries; ++k) visited[k] = mixer.sequence[k * (mixer.sequence.size() / entries)];
    const auto n = static_cast<double>(entries);
    const auto m = static_cast<double>(phases);
    return line(visited, 1 / n) * (phases == entries ? 1 : n * std::sin(pi / n) / (m * std::sin(pi / m)));
}

/// A real tone is two lines of half its amplitude, and the mixer moves each to DC only if it has a line opposite it.
double mixer_gain(const MixerDesign& mixer) {
    const double turns = mixer.shift_hz / mixer.input.rate_hz;
    if (mixer.oscillator) {
        const bool halves = !mixer.input.complex && std::remainder(2 * turns, 1.0) != 0;
        return oscillator_line(mixer) * steps_gain({mixer.oscillator->output_step}) / (halves ? 2 : 1);
    }
    const double wanted = line(mixer.sequence, turns);
    return mixer.input.complex ? wanted : (wanted + line(mixer.sequence, -turns)) / 2;
}

double coefficient_sum(const FirDesign& fir) {
    return static_cast<double>(std::accumulate(fir.coefficients.begin(), fir.coefficients.end(), std::int64_t{0}));
}

double loss_db(double magnitude) {
    return magnitude < 1e-150 ? HUGE_VAL : 0 - 20 * std::log10(magnitude);
}

/// The greatest of sign * response from `low_hz` to `high_hz`: a grid finer than any lobe, then ever finer ones.
double extreme_response(const Design& design, double low_hz, double high_hz, double sign) {
    const double fir_lobes = design.fir ? static_cast<double>(design.fir->coefficients.size()) * (high_hz - low_hz) /
                                              design.fir->input.rate_hz
                                        : 0;
    int points = 64 + static_cast<int>(32 * fir_lobes) + (design.cic ? 32 * design.cic->differential_delay : 0);
    double best = -HUGE_VAL;
    for (int pass = 0; pass < 6; ++pass, points = 8) {
        const double step_hz = (high_hz - low_hz) / points;
        double best_hz = low_hz;
        best = -HUGE_VAL;
        for (int k = 0; k <= points; ++k) {
            const double value = sign * chain_response(design, low_hz + k * step_hz);
            if (std::isnan(value)) return value;
            if (value > best) best_hz = low_hz + k * step_hz;
            best = std::max(best, value);
        }
        low_hz = std::max(low_hz, best_hz - step_hz);
        high_hz = std::min(high_hz, best_hz + step_hz);
    }
    return sign * best;
}

}  // namespace

double steps_gain(const std::vector<OutputStep>& steps) {
    double gain = 1;
    for (const auto& step : steps) gain *= std::ldexp(static_cast<double>(step.multiply), -step.shift);
    return gain;
}

double sequence_shift(const std::vector<Factor>& sequence) {
    const auto length = static_cast<int>(sequence.size());
    double strongest = 0;
    for (int k = -length / 2; k < length - length / 2; ++k) {
        const double turns = static_cast<double>(k) / length;
        if (line(sequence, turns) > line(sequence, strongest) + 1e-9) strongest = turns;
    }
    return strongest;
}

double cic_response(const CicDesign& cic, double frequency_hz) {
    const double turns = std::remainder(frequency_hz / cic.input.rate_hz, 1.0);
    if (turns == 0) return 1;
    const int length = cic.decimation * cic.differential_delay;
    const double lobe = std::remainder(turns * length, 1.0);
    if (std::abs(lobe) < 1e-13 && std::abs(turns * length) > 0.5) return 0;
    return std::pow(std::abs(std::sin(pi * lobe) / (length * std::sin(pi * turns))), cic.stages);
}

double fir_response(const FirDesign& fir, double frequency_hz) {
    const auto delay = std::polar(1.0, -2 * pi * frequency_hz / fir.input.rate_hz);
    std::complex<double> sum;
    for (auto tap = fir.coefficients.rbegin(); tap != fir.coefficients.rend(); ++tap) {
        sum = sum * delay + static_cast<double>(*tap);
    }
    return coefficient_sum(fir) == 0 ? NAN : std::abs(sum / coefficient_sum(fir));
}

double chain_response(const Design& design, double frequency_hz) {
    return (design.cic ? cic_response(*design.cic, frequency_hz) : 1) *
           (design.fir ? fir_response(*design.fir, frequency_hz) : 1);
}

double gain_db(const Design& design) {
    double gain = std::ldexp(1.0, design.adc.bits - design.output.bits);
    if (design.mixer) gain *= mixer_gain(*design.mixer);
    if (const auto& cic = design.cic) {
        gain *= std::ldexp(std::pow(cic->decimation * cic->differential_delay, cic->stages), -cic->pruning.back()) *
                steps_gain(cic->output_steps);
    }
    if (design.fir) gain *= coefficient_sum(*design.fir) * steps_gain(design.fir->output_steps);
    return 20 * std::log10(std::abs(gain));
}

double group_delay_samples(const Design& design) {
    double delay = 0;
    if (const auto& fir = design.fir) {
        for (std::size_t k = 0; k < fir->coefficients.size(); ++k) {
            delay += static_cast<double>(k) * static_cast<double>(fir->coefficients[k]);
        }
        delay /= coefficient_sum(*fir);
    }
    if (const auto& cic = design.cic) {
        delay = delay * cic->decimation + cic->stages * (cic->decimation * cic->differential_delay - 1) / 2.0 +
                static_cast<double>(std::max<std::int64_t>(-cic->offset, 0));
    }
    return delay;
}

double droop_db(const Design& design) {
    return loss_db(chain_response(design, design.analysis.bandwidth_hz / 2));
}

double passband_ripple_db(const Design& design) {
    const double edge_hz = design.analysis.bandwidth_hz / 2;
    const bool holds_null = design.cic && edge_hz * design.cic->differential_delay >= design.cic->output.rate_hz &&
                            design.cic->decimation * design.cic->differential_delay > 1;
    if (holds_null) return HUGE_VAL;
    return loss_db(extreme_response(design, 0, edge_hz, -1)) - loss_db(extreme_response(design, 0, edge_hz, 1));
}

double alias_rejection_db(const Design& design) {
    // Beyond the CIC's output rate, both filters only repeat themselves under a falling envelope.
    const int bands = design.fir ? design.fir->decimation : 1;
    const double edge_hz = design.analysis.bandwidth_hz / 2;
    const double nyquist_hz = design.adc.output.rate_hz / 2;
    double strongest = NAN;
    for (int band = 1; band <= bands; ++band) {
        const double centre_hz = band * design.output.rate_hz;
        if (centre_hz > nyquist_hz * (1 + 1e-9)) break;
        strongest = std::fmax(strongest, extreme_response(design, centre_hz - edge_hz, centre_hz + edge_hz, 1));
    }
    return loss_db(strongest);
}

}  // namespace qddc
