#include "design/changes.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <regex>

#include "blocks/adc/adc.h"
#include "stage/range.h"
#include "stage/step_keys.h"
#include "text/overrides.h"
#include "text/text_file.h"

namespace qddc {
namespace {

constexpr std::string_view gain_key = "adc.input_gain_db";

template <class Timed>
void sort_by_sample(std::vector<Timed>& list) {
    std::stable_sort(list.begin(), list.end(), [](const Timed& a, const Timed& b) { return a.sample < b.sample; });
}

/// Turns a key and its value into turns of knobs.
class ChangeReader {
public:
    explicit ChangeReader(const Stages& stages) : stages_(stages), panel_(stages) {}

    std::vector<Turn> read(const Field& key, const Field& value) {
        static const std::regex form(
            R"((\w+)\.(?:(shift|phase_step|phase_offset)(?:\[(\d{1,3})\])?|output_steps\[(\d)\]\.(multiply|shift)))");
        constexpr std::size_t longest_key = 100;
        key.setting();
        const std::string text = key.word();
        std::smatch parts;
        if (text.size() > longest_key || !std::regex_match(text, parts, form)) {
            key.fail(
                fmt::format("{} cannot change while running; use an oscillator's shift, phase_step or "
                            "phase_offset, a key like cic.output_steps[0].shift or .multiply, or {}",
                            excerpt(text), gain_key));
        }
        Turn turn;
        turn.stage = stage_named(key, parts[1]);
        const Stage& stage = *stages_[turn.stage];
        const Knobs& knobs = panel_.knobs(turn.stage)[0];
        if (parts[3].matched) turn.stream = std::stoi(parts[3]);
        if (parts[4].matched) turn.step = std::stoul(parts[4]);
        turn.knob = parts[5] == "multiply"       ? Knob::multiply
                    : parts[5] == "shift"        ? Knob::shift
                    : parts[2] == "phase_offset" ? Knob::phase_offset
                                                 : Knob::phase_step;
        const auto check = [&](const Field& place) {
            if (const std::string why = objection_to(turn, stage, knobs); !why.empty()) place.fail(why);
        };
        turn.value = 1;  // Any knob can have this value, so what is wrong with it is wrong with the key.
        check(key);

        std::vector<Turn> turns;
        const bool is_list = value.is_list() && turn.is_of_phase() && turn.stream == Turn::all_streams;
        const auto streams = static_cast<std::size_t>(stage.output.streams);
        for (const Field& entry : is_list ? value.list(streams, streams) : std::vector{value}) {
            if (is_list) turn.stream = static_cast<int>(turns.size());
            turn.value = parts[2] == "shift"
                             ? std::llround(std::ldexp(read_turns(entry, stage.input.rate_hz), knobs.phase->bits))
                             : entry.integer(INT64_MIN, INT64_MAX);
            check(entry);
            turns.push_back(turn);
        }
        return turns;
    }

private:
    std::size_t stage_named(const Field& key, const std::string& name) const {
        Words names;
        for (const auto& stage : stages_) {
            if (stage->name == name) return names.size();
            names.push_back(stage->name);
        }
        key.fail(fmt::format("the chain has no block {}; {}", excerpt(name), suggestion(name, names)));
    }

    const Stages& stages_;
    KnobPanel panel_;
};

std::string phase_objection(const Turn& turn, const Stage& stage, const Knobs& knobs) {
    if (!knobs.phase) {
        return fmt::format("{} has no phase accumulator to retune; use a block whose shift is a frequency", stage.name);
    }
    if (turn.stream >= stage.output.streams)
        return fmt::format("{} has no stream {}; use 0 to {}", stage.name, turn.stream, stage.output.streams - 1);
    const std::int64_t whole = std::int64_t{1} << knobs.phase->bits;
    if (turn.value >= -whole / 2 && turn.value < whole) return "";
    return fmt::format("{} is out of range; use {} to {}", turn.value, -whole / 2, whole - 1);
}

std::string step_objection(const Turn& turn, const Stage& stage, const Knobs& knobs) {
    if (turn.step >= knobs.steps.size()) {
        return fmt::format("{} has {} output step(s); count from 0, or give it output_steps", stage.name,
                           knobs.steps.size());
    }
    const OutputStep& step = knobs.steps[turn.step];
    if (step.bits == 0) return "widths never change, so only a step that has bits can; give this one bits";
    const std::vector later(knobs.steps.begin() + static_cast<std::ptrdiff_t>(turn.step) + 1, knobs.steps.end());
    if (!range_after(register_range(step.bits, step.is_signed), later).within(format_range(stage.output)))
        return "widths never change, and the output has no room for all of this step's bits; give the last step bits";
    if (turn.stream != Turn::all_streams) return "all streams share their output steps; change them together";
    if (turn.knob == Knob::multiply)
        return turn.value != 0 && turn.value != INT64_MIN
                   ? ""
                   : fmt::format("no step multiplies by {}; use another factor", turn.value);
    const int least = step.error_feedback ? 1 : least_step_shift;
    if (turn.value >= least && turn.value <= most_step_shift) return "";
    return fmt::format("{} is out of range; use {} to {}", turn.value, least, most_step_shift);
}

}  // namespace

std::string objection_to(const Turn& turn, const Stage& stage, const Knobs& knobs) {
    return turn.is_of_phase() ? phase_objection(turn, stage, knobs) : step_objection(turn, stage, knobs);
}

void read_changes(const Field& list, Design& design) {
    if (!list) return;
    ChangeReader reader(design.stages);
    std::vector<Turn> turns;
    for (const Field& entry : list.list(0, max_changes)) {
        entry.allow({"sample", "key", "value"});
        const auto sample = static_cast<std::uint64_t>(entry["sample"].integer(0, INT64_MAX));
        if (entry["key"].word() == gain_key) {
            design.adc.gain_changes.push_back({sample, entry["value"].number(-max_input_gain_db, max_input_gain_db)});
            continue;
        }
        for (Turn& turn : reader.read(entry["key"], entry["value"])) {
            turn.sample = sample;
            turns.push_back(turn);
        }
    }
    sort_by_sample(design.adc.gain_changes);
    sort_by_sample(turns);
    // Nothing else has these stages yet.
    for (const Turn& turn : turns) std::const_pointer_cast<Stage>(design.stages[turn.stage])->turns.push_back(turn);
}

std::vector<Turn> turns_for(const Stages& stages, const std::string& key, const std::string& value,
                            const std::string& asker) {
    Setting change{Setting::Keys{}, {}, "", asker};
    change.add("key", key);
    apply_override(change, "value=" + value);
    for (Setting& part : change.children) {
        part.place = asker;
        for (Setting& entry : part.children) entry.place = asker;
    }
    const Field given(change);
    if (given["key"].word() == gain_key) {
        given["key"].fail(
            fmt::format("{} acts ahead of the converter, and this model is given the converter's codes; "
                        "scale the signal that makes them",
                        gain_key));
    }
    return ChangeReader(stages).read(given["key"], given["value"]);
}

std::vector<Turn> designed_turns(const Stages& stages, std::size_t first, std::size_t last) {
    std::vector<Turn> turns;
    for (std::size_t k = first; k < last; ++k) {
        for (const Turn& turn : stages[k]->turns) turns.emplace_back(turn).stage = k;
    }
    sort_by_sample(turns);
    return turns;
}

bool has_changes(const Design& design) {
    const auto is_turned = [](const StagePointer& stage) { return !stage->turns.empty(); };
    return !design.adc.gain_changes.empty() || std::any_of(design.stages.begin(), design.stages.end(), is_turned);
}

std::vector<Knobs>& KnobPanel::of(std::size_t stage) {
    std::vector<Knobs>& streams = touched_[stage];
    if (streams.empty()) streams = designed(stage);
    return streams;
}

std::vector<Knobs> KnobPanel::designed(std::size_t stage) const {
    const Stage& all = *stages_[stage];
    std::vector<Knobs> streams(all.output.streams, all.knobs());
    for (std::size_t stream = 1; stream < all.per_stream.size(); ++stream)
        streams[stream] = all.per_stream[stream]->knobs();
    return streams;
}

}  // namespace qddc
