#include <algorithm>
#include <cmath>
#include <complex>

#include "blocks/mixer/mixer.h"
#include "stage/spectrum.h"
#include "stage/spurs.h"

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

/// The rows of its table that an oscillator's phase selects.
std::vector<Factor> visited_rows(const MixerDesign& mixer) {
    const Phase phase = phase_of(mixer);
    const std::size_t rows = mixer.sequence.size();
    std::vector<Factor> visited(std::min<std::uint64_t>(phase.period(), rows));
    const std::size_t stride = rows / visited.size();
    const std::size_t first = (phase.offset >> (phase.bits - mixer.oscillator->table_bits)) % stride;
    for (std::size_t k = 0; k < visited.size(); ++k) visited[k] = mixer.sequence[first + k * stride];
    return visited;
}

/// The multiple of an oscillator's step at which its wanted line lies: -1 if its table turns the other way.
int wanted_harmonic(const MixerDesign& mixer) {
    const double turns = mixer.shift_hz / mixer.input.rate_hz;
    return turns * phase_of(mixer).turns() < 0 && std::abs(turns) < 0.5 ? -1 : 1;
}

/// The magnitude of that line: that of the rows which it visits, less the loss from holding each for several phases.
double oscillator_line(const MixerDesign& mixer) {
    const std::vector<Factor> visited = visited_rows(mixer);
    return line(visited, wanted_harmonic(mixer) / static_cast<double>(visited.size())) *
           phase_of(mixer).truncation_gain(mixer.oscillator->table_bits);
}

std::vector<std::complex<double>> as_complex(const std::vector<Factor>& factors) {
    std::vector<std::complex<double>> values;
    values.reserve(factors.size());
    for (const auto [c, s] : factors) values.emplace_back(c, s);
    return values;
}

}  // namespace

double sequence_shift(const std::vector<Factor>& sequence) {
    const auto length = static_cast<int>(sequence.size());
    int first = -length / 2;
    int end = length - length / 2;
    if (length > most_tried_lines) {
        const auto spectrum = padded_spectrum(as_complex(sequence), 4 * sequence.size());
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

std::vector<OscillatorSpur> mixer_spurs(const Stage& stage) {
    const MixerDesign& mixer = static_cast<const MixerStage&>(stage).design;
    if (!has_accumulator(mixer))
        return sequence_spurs(as_complex(mixer.sequence), mixer.shift_hz / mixer.input.rate_hz);
    return accumulator_spurs(as_complex(visited_rows(mixer)), phase_of(mixer), mixer.oscillator->table_bits,
                             wanted_harmonic(mixer));
}

Response MixerStage::response() const {
    Response response;
    response.mixes = true;
    response.shift_hz = design.shift_hz;
    const double turns = design.shift_hz / input.rate_hz;
    if (has_accumulator(design)) {
        response.gain = oscillator_line(design);
        response.mirrored = std::remainder(2 * turns, 1.0) == 0 ? 1 : 0;
    } else {
        response.gain = line(design.sequence, turns);
        response.mirrored = line(design.sequence, -turns) / response.gain;
    }
    if (design.oscillator) response.gain *= steps_gain(steps_of(*design.oscillator));
    return response;
}

}  // namespace qddc
