#include <fmt/core.h>

#include "blocks/fir/fir.h"
#include "stage/step_keys.h"

namespace qddc {

Figures FirStage::figures() const {
    const char* form = !design.tree.empty() ? " in a tree" : design.structure == FirStructure::folded ? " folded" : "";
    Figures figures{"FIR", {fmt::format("{} taps{}", effective_taps(design).size(), form)}};
    if (design.interpolation > 1) figures.phrases.push_back(fmt::format("L = {}", design.interpolation));
    if (design.interpolation == 1 || design.decimation > 1)
        figures.phrases.push_back(fmt::format("D = {}", design.decimation));
    figures.phrases.push_back(fmt::format("{} multiplier{}", design.multipliers, design.multipliers == 1 ? "" : "s"));
    figures.keys.add("coefficients", design.coefficients)
        .add("sum_bits", design.sum_bits)
        .add("multipliers", design.multipliers)
        .add("offset", design.offset())
        .add("structure", design.tree.empty() ? structure_names[static_cast<int>(design.structure)] : "tree")
        .add("output_steps", steps_figure(design.output_steps));
    return figures;
}

}  // namespace qddc
