#include <fmt/core.h>

#include <algorithm>

#include "blocks/cic/cic.h"
#include "stage/names.h"

namespace qddc {
namespace {

void add_moved_pruning(const CicDesign& cic, int distance, Changes& changes) {
    for (std::size_t stage = 0; stage < cic.pruning.size(); ++stage) {
        for (const int by : {-distance, distance}) {
            std::vector<int> pruning = cic.pruning;
            pruning[stage] += by;
            if (pruning[0] >= 0 && std::is_sorted(pruning.begin(), pruning.end()))
                changes.to("pruning", pruning_text(pruning));
        }
    }
}

}  // namespace

Neighbours CicStage::neighbours(const SignalRange& input_range) const {
    Neighbours neighbours;
    auto& [subtle, gross, slips] = neighbours;
    subtle.around("offset", design.offset, 1);
    gross.around("offset", design.offset, 128);
    gross.around("stages", design.stages, 3);
    if (design.interpolation > 0) {
        gross.around("interpolation", design.interpolation, 1);
    } else {
        gross.around("decimation", design.decimation, 1);
        gross.others("pruning", {"none", "hogenauer"});
        add_moved_pruning(design, 1, subtle);
        add_moved_pruning(design, 2, gross);
    }
    if (design.pruning.back() > 0) subtle.others("pruning_rounding", rounding_names, name_of(design.pruning_rounding));
    gross.around("differential_delay", design.differential_delay, 3);
    gross.around("accumulator_bits", design.accumulator_bits, 16);
    gross.others("gain_correction", {"true", "false"});

    // Where the output is the accumulator's top bits, no single key narrows the one and keeps the scale of the other.
    const int widest_unsafe = std::min(safe_accumulator_bits(design, input_range), design.accumulator_bits) - 1;
    for (int bits = widest_unsafe; bits > std::max({widest_unsafe - 16, design.pruning.back(), 1}); --bits) {
        std::vector<Change> changes = fixed_keys();
        changes.front().value = std::to_string(bits);
        slips.push_back({fmt::format("{}.accumulator_bits={} at the same scale", name, bits),
                         fmt::format("the CIC wraps as if its accumulator had {} bits, at the same output scale", bits),
                         changes, bits == widest_unsafe});
    }
    return neighbours;
}

}  // namespace qddc
