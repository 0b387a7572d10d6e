#include <algorithm>
#include <cmath>

#include "blocks/cordic/cordic.h"
#include "stage/names.h"
#include "stage/range.h"
#include "stage/step_keys.h"

namespace qddc {
namespace {

constexpr int max_accumulator_bits = 128;

std::vector<std::int64_t> stage_angles(int stages, const CordicDesign& cordic) {
    std::vector<std::int64_t> angles;
    for (int shift = cordic.first_shift; shift < cordic.first_shift + stages; ++shift) {
        const long double turns = shift == 0 ? 0.125L : std::atan(std::ldexp(1.0L, -shift)) / (2 * std::acos(-1.0L));
        angles.push_back(round_real(std::ldexp(turns, cordic.angle_bits), cordic.angle_rounding));
    }
    return angles;
}

std::shared_ptr<Stage> read_cordic(const Field& table, Surroundings& surroundings) {
    if (!table["shift"] && !table["phase_step"])
        table["shift"].fail("missing; give a frequency to shift by, or a phase_step");
    const SampleFormat& input = surroundings.input;
    const int width = signed_bits(input);
    const auto entries = tunings(table, input.streams);

    CordicDesign cordic;
    const int stages = table["stages"].small_integer(1, 48, std::min(width + 2, 44));
    cordic.first_shift = table["first_shift"].small_integer(0, 1, 0);
    cordic.guard_bits = table["guard_bits"].small_integer(0, 32, bit_length(stages));
    cordic.accumulator_bits = table["accumulator_bits"].small_integer(
        2, max_accumulator_bits, width + cordic.guard_bits + (input.complex || width < 4 ? 2 : 1));
    cordic.angle_bits = table["angle_bits"].small_integer(4, 48, std::min(stages + 4, 48));
    const int most_table_bits = std::min(read_phase(table, entries[0], input.rate_hz).bits, cordic.angle_bits);
    cordic.table_bits = table["table_bits"].small_integer(2, most_table_bits, most_table_bits);
    cordic.angle_rounding = table["angle_rounding"].choice(rounding_names, cordic.angle_rounding);
    cordic.stage_rounding = table["stage_rounding"].choice(rounding_names, cordic.stage_rounding);
    cordic.fold_at = table["fold_at"].choice(fold_at_names, cordic.fold_at);
    cordic.zero_angle = table["zero_angle"].choice(zero_angle_names, cordic.zero_angle);
    cordic.angles = stage_angles(stages, cordic);

    const int bits = cordic.accumulator_bits;
    cordic.output_steps = read_output_steps(table, bits, bits - cordic.guard_bits, Rounding::half_even);
    cordic.output = format_after(table, input, {}, register_range(bits), cordic.output_steps);
    cordic.output.complex = true;
    cordic.output.streams = std::max(input.streams, static_cast<int>(entries.size()));
    cordic.timing = read_timing(table, stages + 2, cordic.output.streams);

    std::vector<CordicDesign> streams;
    for (const Field& tuning : entries) streams.emplace_back(cordic).phase = read_phase(table, tuning, input.rate_hz);
    return stage_for_streams<CordicStage>(std::move(streams));
}

}  // namespace

const Kind& cordic_kind() {
    static const Kind kind{
        "cordic",
        "phase_step = 1",
        with_output_keys({"shift", "phase_step", "phase_bits", "phase_offset", "start_phase", "stages", "first_shift",
                          "guard_bits", "accumulator_bits", "angle_bits", "table_bits", "angle_rounding",
                          "stage_rounding", "fold_at", "zero_angle"}),
        {{{"shift"}, {"phase_step"}}},
        read_cordic,
        nullptr,
        nullptr,
        {},
        cordic_spurs};
    return kind;
}

std::vector<Change> CordicStage::fixed_keys() const {
    std::vector<Phase> phases;
    for (const CordicStage* stream : streams_of(*this)) phases.push_back(stream->design.phase);
    return {phase_step_key(phases),
            {"stages", std::to_string(design.stages())},
            {"accumulator_bits", std::to_string(design.accumulator_bits)},
            {"output_steps", steps_text(design.output_steps)}};
}

}  // namespace qddc
