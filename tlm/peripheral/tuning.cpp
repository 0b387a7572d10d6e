#include "tlm/tuning.h"

#include <fmt/format.h>
#include <qddc/registers.h>

#include <cmath>

#include "blocks/mixer/mixer.h"
#include "design/chain.h"
#include "stage/range.h"
#include "stage/step_keys.h"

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

/// Every width and latency as it was designed.
void keep_hardware(const Design& design, Overrides& overrides) {
    for (const auto& stage : design.stages) {
        for (const Change& change : stage->fixed_keys()) overrides.push_back(stage->name + '.' + change.text());
    }
    if (chain_triggers(design).interpolates())
        overrides.push_back(fmt::format("clock.frequency={}", design.clock.frequency_hz));
}

void set_cic(const CicDesign& cic, const Tuning& tuning, Overrides& overrides) {
    auto steps = cic.output_steps;
    steps.front().shift -= tuning.scale;
    overrides.push_back("cic.output_steps=" + steps_text(steps));
    if (cic.interpolation > 0) return;
    const bool offset_follows = cic.offset == cic.decimation - 1;
    overrides.push_back(fmt::format("cic.decimation={}", tuning.decimation));
    overrides.push_back(fmt::format("cic.offset={}", offset_follows ? tuning.decimation - 1 : cic.offset));
}

/// A mixer with a shift for each stream has no one shift for a register to hold.
bool is_tunable(const Design& design) {
    return design.mixer && find_stage(design, "mixer")->per_stream.empty();
}

/// Whether the mixer has one phase accumulator, whose step firmware can set.
bool has_tunable_oscillator(const Design& design) {
    return is_tunable(design) && has_accumulator(*design.mixer);
}

/// Bit n is set if the designed mixer is wide enough for shift n.
std::uint32_t possible_shifts(const Design& design) {
    std::uint32_t shifts = 1U << designed_tuning(design).shift;
    if (!is_tunable(design) || design.mixer->oscillator) return shifts;
    const Stage& stage = *find_stage(design, "mixer");
    const Range input = stage.follows_unsigned_adc ? register_range(design.adc.bits, false) : format_range(stage.input);
    MixerDesign mixer = *design.mixer;
    for (std::uint32_t shift = 0; shift < own_shift; ++shift) {
        mixer.sequence = quarter_turns(shift);
        const bool has_channels = mixer.output.complex || shift % 2 == 0;
        if (has_channels && mixer_sums(mixer, input).overall().bits() <= mixer.output.bits) shifts |= 1U << shift;
    }
    return shifts;
}

}  // namespace

Tuning designed_tuning(const Design& design) {
    Tuning tuning;
    if (design.mixer) {
        tuning.shift = is_tunable(design) ? shift_of(*design.mixer) : own_shift;
        tuning.start_phase = design.mixer->start_phase;
        if (design.mixer->oscillator) tuning.phase_step = design.mixer->oscillator->phase_step;
    }
    if (design.cic) tuning.decimation = static_cast<std::uint32_t>(design.cic->decimation);
    return tuning;
}

std::map<std::uint32_t, std::uint32_t> named_block_registers(const Design& design) {
    const bool has_oscillator = has_tunable_oscillator(design);
    const int phase_bits = has_oscillator ? design.mixer->oscillator->phase_bits : 0;
    const std::uint32_t capabilities =
        (design.mixer ? QDDC_CAPABILITIES_MIXER : 0) | (has_oscillator ? QDDC_CAPABILITIES_OSCILLATOR : 0) |
        (design.cic ? QDDC_CAPABILITIES_CIC : 0) | (design.fir ? QDDC_CAPABILITIES_FIR : 0) |
        possible_shifts(design) << QDDC_CAPABILITIES_SHIFTS_LSB | phase_bits << QDDC_CAPABILITIES_PHASE_BITS_LSB;
    return {{QDDC_REG_CAPABILITIES, capabilities},
            {QDDC_REG_MAX_DECIMATION, designed_tuning(design).decimation},
            {QDDC_REG_FIR_DECIMATION, design.fir ? design.fir->decimation : 1}};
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
    if (has_tunable_oscillator(design) && tuning.phase_step != designed.phase_step)
        overrides.push_back(fmt::format("mixer.phase_step={}", phase_of(*design.mixer).within_turn(tuning.phase_step)));
    if (overrides.empty() && tuning.decimation == designed.decimation && tuning.scale == 0) return design;

    Overrides all;
    keep_hardware(design, all);
    if (design.cic) set_cic(*design.cic, tuning, all);
    all.insert(all.end(), overrides.begin(), overrides.end());
    try {
        return changed_design(design, all);
    } catch (const Error&) {
        return std::nullopt;
    }
}

}  // namespace qddc
