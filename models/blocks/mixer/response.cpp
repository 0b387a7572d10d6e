#include <algorithm>
#include <cmath>
#include <complex>

#include "blocks/mixer/mixer.h"
#include "stage/spectrum.h"

namespace qddc {
namespace {

/// Up to this many factors, every line is tried.
constexpr int most_tried_lines = 64;

/// The magnitude of the line at `turns` cycles a sample.
double line(const std::vector<Factor>& sequence, double turns) {
    std::complex<double> sum;
    for (std::size_t n = 0; n < sequence.size(); ++n) {
        sum += std::complex<double>(sequence[n].c, sequence[n].s) *
               std::polar(1.0, -2 * M_PI * turns * static_cast<double>(n));
    }
    return std::abs(sum) / static_cast<double>(sequence.size());
}

/// The magnitude of an oscillator's line at `harmonic` times its step, which is 1 or -1: that of the rows which it
/// visits, less the loss from holding each for several phases.
double oscillator_line(const MixerDesign& mixer, int harmonic) {
    const Phase phase = phase_of(mixer);
    const std::size_t rows = mixer.sequence.size();
    std::vector<Factor> visited(std::min<std::uint64_t>(phase.period(), rows));
    const std::size_t stride = rows / visited.size();
    const std::size_t first = (phase.offset >> (phase.bits - mixer.oscillator->table_bits)) % stride;
    for (std::size_t k = 0; k < visited.size(); ++k) visited[k] = mixer.sequence[first + k * stride];
    return line(visited, harmonic / static_cast<double>(visited.size())) *
           phase.truncation_gain(mixer.oscillator->table_bits);
}

}  // namespace

double sequence_shift(const std::vector<Factor>& sequence) {
    const auto length = static_cast<int>(sequence.size());
    int first = -length / 2;
    int end = length - length / 2;
    if (length > most_tried_lines) {
        std::vector<std::complex<double>> values;
        for (const auto [c, s] : sequence) values.emplace_back(c, s);
        const auto spectrum = padded_spectrum(values, 4 * values.size());
        const auto peak = static_cast<double>(std::max_element(spectrum.begin(), spectrum.end()) - spectrum.begin());
        first = static_cast<int>(std::remainder(peak / static_cast<double>(spectrum.size()), 1.0) * length) - 1;
        end = first + 3;
    }
    double strongest = 0;
    double its_line = line(sequence, 0);
    for (int k = first; k < end; ++k) {
        const double turns = static_cast<double>(k) / length;
        const double magnitude = line(sequence, turns);
        if (magnitude <= its_line + 1e-9) continue;
        strongest = turns;
        its_line = magnitude;
    }
    return strongest;
}

Response MixerStage::response() const {
    Response response;
    response.mixes = true;
    response.shift_hz = design.shift_hz;
    const double turns = design.shift_hz / input.rate_hz;
    if (has_accumulator(design)) {
        // A table that turns the other way has the opposite shift.
        response.gain = oscillator_line(design, turns * phase_of(design).turns() < 0 && std::abs(turns) < 0.5 ? -1 : 1);
        response.mirrored = std::remainder(2 * turns, 1.0) == 0 ? 1 : 0;
    } else {
        response.gain = line(design.sequence, turns);
        response.mirrored = line(design.sequence, -turns) / response.gain;
    }
    if (design.oscillator) response.gain *= steps_gain(steps_of(*design.oscillator));
    return response;
}

}  // namespace qddc
