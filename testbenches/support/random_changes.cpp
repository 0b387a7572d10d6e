#include "support/random_changes.h"

#include <fmt/format.h>

namespace qddc::test {

std::vector<Turn> random_turns(const Design& design, std::size_t samples, Chance& chance) {
    std::vector<Turn> turns;
    for (auto tries = chance.between(4, 24); tries > 0 && turns.size() < 12; --tries) {
        Turn turn;
        turn.sample = !turns.empty() && chance.one_in(4) ? turns.back().sample + chance.between(0, 1)
                                                         : chance.between(0, static_cast<std::int64_t>(samples));
        turn.stage = chance.between(0, static_cast<std::int64_t>(design.stages.size()) - 1);
        const Stage& stage = *design.stages[turn.stage];
        const Knobs knobs = stage.knobs();
        if (knobs.steps.empty()) continue;
        turn.knob = static_cast<Knob>(chance.between(knobs.phase ? 0 : 2, 3));
        if (turn.is_of_phase()) {
            turn.stream = static_cast<int>(chance.between(Turn::all_streams, stage.output.streams - 1));
            turn.value = chance.between(0, (std::int64_t{1} << knobs.phase->bits) - 1);
        } else {
            turn.step = chance.between(0, static_cast<std::int64_t>(knobs.steps.size()) - 1);
            const int shift = knobs.steps[turn.step].shift;
            turn.value = turn.knob == Knob::multiply
                             ? chance.among<std::int64_t>({1, -1, 3, -5, 77, 1L << 40, INT64_MAX})
                         : chance.one_in(6) ? chance.among({-64, 0, 45, 70, 320})
                                            : shift + chance.between(-3, 3);
        }
        if (objection_to(turn, stage, knobs).empty()) turns.push_back(turn);
    }
    return turns;
}

Design with_changes(const Design& design, const std::vector<Turn>& turns) {
    constexpr const char* knob_names[] = {"phase_step", "phase_offset", "multiply", "shift"};
    std::vector<std::string> entries;
    for (const Turn& turn : turns) {
        std::string key = knob_names[static_cast<int>(turn.knob)];
        if (!turn.is_of_phase()) key = fmt::format("output_steps[{}].{}", turn.step, key);
        if (turn.stream != Turn::all_streams) key += fmt::format("[{}]", turn.stream);
        entries.push_back(fmt::format("{{sample={}, key='{}.{}', value={}}}", turn.sample,
                                      design.stages[turn.stage]->name, key, turn.value));
    }
    return changed_design(design, {fmt::format("changes=[{}]", fmt::join(entries, ", "))});
}

}  // namespace qddc::test
