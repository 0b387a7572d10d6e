#include <fmt/format.h>

#include <cmath>

#include "blocks/cic/cic.h"
#include "stage/step_keys.h"

namespace qddc {

Figures CicStage::figures() const {
    std::vector<int> stage_bits;
    for (const int lost : design.pruning) stage_bits.push_back(design.accumulator_bits - lost);
    const std::string ratio = design.interpolation > 0 ? fmt::format("L = {}", design.interpolation)
                                                       : fmt::format("R = {}", design.decimation);
    Figures figures{"CIC",
                    {fmt::format("N = {}, {}, M = {}", design.stages, ratio, design.differential_delay),
                     fmt::format("{}-bit accumulator", design.accumulator_bits)}};
    if (design.pruning.back() > 0) figures.note = fmt::format("stage bits {}", fmt::join(stage_bits, " "));
    figures.keys.add("growth_bits", cic_growth_bits(design))
        .add("accumulator_bits", design.accumulator_bits)
        .add("stage_bits", stage_bits)
        .add("pruning", design.pruning)
        .add("offset", design.offset)
        .add("output_steps", steps_figure(design.output_steps));
    return figures;
}

std::vector<Warning> CicStage::warnings() const {
    // Cutting the output should bury the last comb's lowest bit, but a step that also scales up digs it out again.
    const bool cuts = design.pruning.back() > 0 && result_bits(design) - output.bits > 1;
    if (!cuts || std::abs(steps_gain(design.output_steps)) <= 0.6) return {};
    return {
        {"pruning-noise", fmt::format("the CIC's scaling lifts its pruning error above the output's own rounding; set "
                                      "{}.accumulator_bits = \"minimal\", or prune less",
                                      name)}};
}

}  // namespace qddc
