#include <fmt/core.h>

#include "blocks/dc_blocker/dc_blocker.h"
#include "stage/range.h"
#include "stage/step_keys.h"

namespace qddc {
namespace {

constexpr int max_accumulator_bits = 256;

std::shared_ptr<Stage> read_dc_blocker(const Field& table, Surroundings& surroundings) {
    const SampleFormat& input = surroundings.input;
    const int width = signed_bits(input);
    DcBlockerDesign blocker;
    blocker.lists_feedback_steps = static_cast<bool>(table["feedback_steps"]);
    if (blocker.lists_feedback_steps) {
        blocker.feedback_steps = read_steps(table["feedback_steps"], StepUse::internal);
    } else {
        if (!table["pole_bits"])
            table["pole_bits"].fail("missing; give p for a pole at 1 - 2^-p, or give feedback_steps");
        blocker.feedback_steps = {{1, table["pole_bits"].small_integer(1, 48), Rounding::half_even}};
    }
    blocker.delay = table["delay"].small_integer(0, 64, 0);

    int shift = 0;
    for (const auto& step : blocker.feedback_steps) shift += step.shift;
    blocker.accumulator_bits =
        table["accumulator_bits"].small_integer(2, max_accumulator_bits, width + 1 + std::max(shift, 0));
    if (blocker.accumulator_bits > max_accumulator_bits) {
        table["feedback_steps"].fail(fmt::format("the accumulator would need {} bits, past the limit of {}; shift less",
                                                 blocker.accumulator_bits, max_accumulator_bits));
    }
    const Range estimate =
        checked_range_after(table["feedback_steps"], register_range(blocker.accumulator_bits), blocker.feedback_steps);
    const Range difference = format_range(input) + -1 * estimate;
    blocker.difference_bits = difference.bits();
    blocker.output_steps = table["output_steps"]
                               ? read_steps(table["output_steps"], StepUse::output)
                               : std::vector<OutputStep>{{1, 0, Rounding::floor, std::min(width + 1, 64)}};

    auto stage = std::make_shared<DcBlockerStage>(blocker);
    stage->output = format_after(table, input, {}, difference, blocker.output_steps);
    stage->timing = read_timing(table, 1, input.streams);
    return stage;
}

}  // namespace

const Kind& dc_blocker_kind() {
    static const Kind kind{"dc_blocker",
                           "pole_bits = 4",
                           {"pole_bits", "feedback_steps", "delay", "accumulator_bits", "output_steps"},
                           {{{"pole_bits"}, {"feedback_steps"}}},
                           read_dc_blocker};
    return kind;
}

std::vector<Change> DcBlockerStage::fixed_keys() const {
    return {{"accumulator_bits", std::to_string(design.accumulator_bits)},
            {"output_steps", steps_text(design.output_steps)}};
}

}  // namespace qddc
