#include "stage/spurs.h"

#include <algorithm>
#include <cmath>

#include "stage/spectrum.h"

namespace qddc {
namespace {

/// A weaker line is the rounding of the transform.
constexpr double least_level = 1e-11;
/// Of the lines that cutting the phase makes, so many on each side are listed.
constexpr std::int64_t truncation_lines = 1024;
/// Lines that are closer than this, in turns, beat so slowly that they act as one.
constexpr double resolution = 0x1p-20;

/// Gives each line the power of all that lie on it. A shift that is nearly a simple fraction of the rate has many such.
std::vector<OscillatorSpur> with_neighbours(std::vector<OscillatorSpur> spurs) {
    std::stable_sort(spurs.begin(), spurs.end(), [](auto a, auto b) { return a.turns < b.turns; });
    std::vector<double> power_before = {0};
    for (const OscillatorSpur& spur : spurs) power_before.push_back(power_before.back() + spur.level * spur.level);
    for (std::size_t k = 0, first = 0, end = 0; k < spurs.size(); ++k) {
        while (spurs[k].turns - spurs[first].turns >= resolution) ++first;
        while (end < spurs.size() && spurs[end].turns - spurs[k].turns < resolution) ++end;
        if (end - first > 1) spurs[k].level = std::sqrt(power_before[end] - power_before[first]);
    }
    return spurs;
}

std::vector<OscillatorSpur> strongest_first(std::vector<OscillatorSpur> spurs) {
    spurs.erase(std::remove_if(spurs.begin(), spurs.end(), [](auto spur) { return !(spur.level > least_level); }),
                spurs.end());
    std::stable_sort(spurs.begin(), spurs.end(), [](auto a, auto b) { return a.level > b.level; });
    spurs.resize(std::min(spurs.size(), most_spurs));
    return spurs;
}

}  // namespace

std::vector<OscillatorSpur> sequence_spurs(const std::vector<std::complex<double>>& factors, double turns) {
    const std::vector<double> lines = exact_spectrum(factors);
    const auto count = static_cast<std::int64_t>(lines.size());
    const std::int64_t wanted = (std::llround(turns * static_cast<double>(count)) % count + count) % count;
    std::vector<OscillatorSpur> spurs;
    for (std::int64_t k = 1; k < count; ++k)
        spurs.push_back(
            {static_cast<double>(k) / static_cast<double>(count), lines[(wanted + k) % count] / lines[wanted]});
    return strongest_first(std::move(spurs));
}

std::vector<OscillatorSpur> accumulator_spurs(const std::vector<std::complex<double>>& factors, const Phase& phase,
                                              int kept_bits, int harmonic) {
    const std::vector<double> lines = exact_spectrum(factors);
    const auto count = static_cast<std::int64_t>(lines.size());
    const auto phases = static_cast<std::int64_t>(phase.period());
    const std::int64_t rows = std::min(std::int64_t{1} << kept_bits, phases);
    // The factor is a staircase in the phase: the table's own lines repeat, and holding each row weighs them.
    const auto magnitude = [&](std::int64_t multiple) {
        const auto sine = [&](std::int64_t period) {
            return std::sin(M_PI * static_cast<double>(multiple % period) / static_cast<double>(period));
        };
        const double held = multiple % phases == 0
                                ? 1
                                : sine(rows) * static_cast<double>(rows) / (sine(phases) * static_cast<double>(phases));
        return lines[(multiple % count + count) % count] * std::abs(held);
    };
    const double wanted = magnitude(harmonic);
    std::vector<OscillatorSpur> spurs;
    const auto add = [&](std::int64_t multiple) {
        if ((multiple - harmonic) % phases == 0) return;
        const std::uint64_t step = phase.within_turn(static_cast<std::uint64_t>(multiple - harmonic) * phase.step);
        spurs.push_back({std::ldexp(static_cast<double>(step), -phase.bits), magnitude(multiple) / wanted});
    };
    for (std::int64_t k = 0; k < count; ++k) add(k - count / 2);
    for (std::int64_t k = 1; k <= std::min(truncation_lines, phases / rows / 2); ++k) {
        add(harmonic - k * rows);
        if (2 * k * rows < phases) add(harmonic + k * rows);
    }
    return strongest_first(with_neighbours(std::move(spurs)));
}

}  // namespace qddc
