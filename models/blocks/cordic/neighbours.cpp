#include "blocks/cordic/cordic.h"
#include "stage/names.h"

namespace qddc {

Neighbours CordicStage::neighbours(const SignalRange& /*input*/) const {
    Neighbours neighbours;
    auto& [subtle, gross, slips] = neighbours;
    subtle.others("stage_rounding", rounding_names, name_of(design.stage_rounding));
    subtle.others("fold_at", fold_at_names, fold_at_names[static_cast<int>(design.fold_at)]);
    subtle.others("zero_angle", zero_angle_names, zero_angle_names[static_cast<int>(design.zero_angle)]);
    // No angle is negative or a tie, so the other rules give what one of these does.
    const bool cuts_angles = design.angle_rounding == Rounding::floor || design.angle_rounding == Rounding::zero;
    subtle.to("angle_rounding", cuts_angles ? "half_up" : "floor");
    add_phase_neighbours(design.phase, input.rate_hz, neighbours);
    gross.to("first_shift", design.first_shift == 0 ? "1" : "0");
    gross.around("stages", design.stages(), 4);
    gross.around("guard_bits", design.guard_bits, 4);
    gross.around("accumulator_bits", design.accumulator_bits, 4);
    gross.around("angle_bits", design.angle_bits, 8);
    gross.around("table_bits", design.table_bits, 8);
    return neighbours;
}

}  // namespace qddc
