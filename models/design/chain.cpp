#include "design/chain.h"

#include <fmt/core.h>

#include <algorithm>

#include "design/release_1.h"
#include "text/text_file.h"

namespace qddc {

std::vector<BlockDesign> blocks_of(const Design& design) {
    std::vector<BlockDesign> blocks;
    for (std::size_t k = 1; k < design.stages.size(); ++k) blocks.push_back(*design.stages[k]);
    return blocks;
}

const Stage* find_stage(const Design& design, std::string_view name) {
    const auto& stages = design.stages;
    const auto found =
        std::find_if(stages.begin(), stages.end(), [&](const auto& stage) { return stage->name == name; });
    return found == stages.end() ? nullptr : found->get();
}

std::size_t stage_number(const Design& design, std::string_view name, const std::string& asker) {
    Words names;
    for (const auto& stage : design.stages) {
        if (stage->name == name) return names.size();
        names.push_back(stage->name);
    }
    throw Error(fmt::format("{}: {} has no block {}; {}", asker, design.name, excerpt(name), suggestion(name, names)));
}

double output_position(const Design& design, std::uint64_t output) {
    auto position = static_cast<double>(output);
    for (auto stage = design.stages.rbegin(); stage != design.stages.rend(); ++stage) {
        const Rate& rate = (*stage)->rate;
        position = (static_cast<double>(rate.phase) + position * static_cast<double>(rate.down)) /
                   static_cast<double>(rate.up);
    }
    return position;
}

std::uint64_t unloaded_latency_cycles(const Design& design) {
    std::uint64_t cycles = 0;
    for (const auto& stage : design.stages) cycles += static_cast<std::uint64_t>(stage->timing.latency_cycles) + 1;
    return cycles;
}

Design first_stages(Design design, std::size_t stages) {
    design.stages.resize(stages);
    design.output = design.stages.back()->output;
    name_blocks(design);
    return design;
}

StimulusDesign signals_of(StimulusDesign stimulus, int stream) {
    const auto keep = [&](auto&... lists) {
        const auto is_elsewhere = [&](const auto& signal) { return signal.stream.value_or(stream) != stream; };
        (lists.erase(std::remove_if(lists.begin(), lists.end(), is_elsewhere), lists.end()), ...);
    };
    keep(stimulus.tones, stimulus.chirps, stimulus.noise, stimulus.qpsk, stimulus.impulses, stimulus.steps);
    return stimulus;
}

Design for_stream(Design design, int stream) {
    design.stimulus = signals_of(design.stimulus, design.adc.output.streams > 1 ? stream : 0);
    for (StagePointer& stage : design.stages) stage = StagePointer(stage, &stage->of_stream(stream));
    name_blocks(design);
    return design;
}

double highest_ratio(const Stages& stages) {
    double ratio = 1;
    double highest = 1;
    for (const auto& stage : stages) highest = std::max(highest, ratio *= stage->rate.ratio());
    return highest;
}

double multiplies_per_output(const Design& design) {
    double multiplies = 0;
    for (const auto& stage : design.stages) {
        multiplies = multiplies * static_cast<double>(stage->rate.down) / static_cast<double>(stage->rate.up) +
                     stage->multiplies_per_output();
    }
    return multiplies;
}

}  // namespace qddc
