#include "tlm/tuning.h"

#include <fmt/format.h>

#include <cmath>

#include "design/bounds.h"
#include "design/value_text.h"

namespace qddc {
namespace {

using Overrides = std::vector<std::string>;

constexpr std::uint32_t own_shift = 4;
constexpr const char* shift_names[] = {"none", "+fs/4", "fs/2", "-fs/4"};

std::vector<Factor> quarter_turns(std::uint32_t shift) {
    constexpr Factor turns[] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};
    return {turns[0], turns[shift], turns[2 * shift % 4], turns[3 * shift % 4]};
}

std::uint32_t shift_of(const MixerDesign& mixer) {
    for (std::uint32_t shift = 0; shift < own_shift && !mixer.oscillator; ++shift) {
        const auto turns = quarter_turns(shift);
        bool same = true;
        for (std::size_t n = 0; n < 4 * mixer.sequence.size(); ++n) {
            const Factor factor = mixer.sequence[n % mixer.sequence.size()];
            same &= factor.c == turns[n % 4].c && factor.s == turns[n % 4].s;
        }
        if (same) return shift;
    }
    return own_shift;
}

void set_cic(const CicDesign& cic, const Tuning& tuning, Overrides& overrides) {
    auto steps = cic.output_steps;
    steps.front().shift -= tuning.scale;
    const bool offset_follows = cic.offset == cic.decimation - 1;
    overrides.push_back(fmt::format("cic.decimation={}", tuning.decimation));
    overrides.push_back(fmt::format("cic.offset={}", offset_follows ? tuning.decimation - 1 : cic.offset));
    overrides.push_back(fmt::format("cic.accumulator_bits={}", cic.accumulator_bits));
    overrides.push_back("cic.pruning=" + pruning_text(cic.pruning));
    overrides.push_back("cic.output_steps=" + steps_text(steps));
}

void keep_fir(const FirDesign& fir, Overrides& overrides) {
    overrides.push_back(fmt::format("fir.coefficients=[{}]", fmt::join(fir.coefficients, ", ")));
    overrides.push_back("fir.output_steps=" + steps_text(fir.output_steps));
    overrides.push_back(fmt::format("fir.latency={}", fir.timing.latency_cycles));
    overrides.push_back(fmt::format("fir.initiation_interval={}", fir.timing.initiation_interval));
}

/// No width depends on the oscillator's step.
void tune(MixerDesign& mixer, std::uint64_t phase_step) {
    OscillatorDesign& oscillator = *mixer.oscillator;
    oscillator.phase_step = phase_step % (std::uint64_t{1} << oscillator.phase_bits);
    const double turns = std::ldexp(static_cast<double>(oscillator.phase_step), -oscillator.phase_bits);
    mixer.shift_hz = std::remainder(turns, 1.0) * mixer.input.rate_hz;
}

}  // namespace

Tuning designed_tuning(const Design& design) {
    Tuning tuning;
    if (design.mixer) {
        tuning.shift = shift_of(*design.mixer);
        tuning.start_phase = design.mixer->start_phase;
        if (design.mixer->oscillator) tuning.phase_step = design.mixer->oscillator->phase_step;
    }
    if (design.cic) tuning.decimation = static_cast<std::uint32_t>(design.cic->decimation);
    return tuning;
}

std::uint32_t possible_shifts(const Design& design) {
    std::uint32_t shifts = 1U << designed_tuning(design).shift;
    if (!design.mixer || design.mixer->oscillator) return shifts;
    MixerDesign mixer = *design.mixer;
    for (std::uint32_t shift = 0; shift < own_shift; ++shift) {
        mixer.sequence = quarter_turns(shift);
        const bool has_channels = mixer.output.complex || shift % 2 == 0;
        if (has_channels && mixer_sum_bits(design.adc, mixer) <= mixer.output.bits) shifts |= 1U << shift;
    }
    return shifts;
}

std::optional<Design> with_tuning(const Design& design, const Tuning& tuning) {
    const Tuning designed = designed_tuning(design);
    if ((possible_shifts(design) >> tuning.shift & 1) == 0) return std::nullopt;
    if (tuning.decimation < 1 || tuning.decimation > designed.decimation) return std::nullopt;
    if (tuning.scale != 0 && !design.cic) return std::nullopt;

    Overrides overrides;
    if (tuning.shift != designed.shift) overrides.push_back(fmt::format("mixer.shift={}", shift_names[tuning.shift]));
    if (design.mixer && tuning.start_phase != designed.start_phase) {
        overrides.push_back(fmt::format("mixer.start_phase={}", tuning.start_phase));
    }
    Design changed = design;
    if (!overrides.empty() || tuning.decimation != designed.decimation || tuning.scale != 0) {
        if (design.cic) set_cic(*design.cic, tuning, overrides);
        if (design.fir) keep_fir(*design.fir, overrides);
        try {
            changed = changed_design(design, overrides);
        } catch (const Error&) {
            return std::nullopt;
        }
    }
    if (changed.mixer && changed.mixer->oscillator && tuning.phase_step != designed.phase_step) {
        tune(*changed.mixer, tuning.phase_step);
    }
    return changed;
}

}  // namespace qddc
