#pragma once

#include "stage/kind.h"
#include "stage/phase.h"

namespace qddc {

const Kind& cordic_kind();

enum class FoldAt { input, output };
enum class ZeroAngle { positive, negative };

inline const Words fold_at_names = {"input", "output"};
inline const Words zero_angle_names = {"positive", "negative"};

struct CordicDesign {
    Phase phase;
    int first_shift = 0;
    int guard_bits = 0;
    int accumulator_bits = 0;
    int angle_bits = 0;
    int table_bits = 0;
    Rounding angle_rounding = Rounding::half_up;
    Rounding stage_rounding = Rounding::floor;
    FoldAt fold_at = FoldAt::input;
    ZeroAngle zero_angle = ZeroAngle::positive;
    std::vector<std::int64_t> angles;  ///< Of each stage, where a whole turn is 2^angle_bits.
    std::vector<OutputStep> output_steps;
    BlockTiming timing;
    SampleFormat output;

    int stages() const { return static_cast<int>(angles.size()); }
};

/// Rotates each sample by its phase, with shifts and adders alone.
class CordicStage final : public Stage {
public:
    explicit CordicStage(CordicDesign cordic) : design(std::move(cordic)) {
        output = design.output;
        timing = design.timing;
    }

    const CordicDesign design;

    std::unique_ptr<Block> block(const Meter& meter) const override;
    KernelPointer kernel(const Meter& meter) const override;
    Knobs knobs() const override { return {design.output_steps, design.accumulator_bits, design.phase}; }
    Bounds bounds(const SignalRange& input) const override;
    Response response() const override;
    Flow hardware(Netlist& net, const Flow& tokens) const override;
    std::vector<Site> sites() const override;
    Neighbours neighbours(const SignalRange& input) const override;
    std::vector<Change> fixed_keys() const override;
    Figures figures() const override;
};

/// An angle as a coarse rotation and the rest, which the stages turn.
struct FoldedAngle {
    int quarter_turns = 0;
    std::int64_t rest = 0;
};

inline FoldedAngle fold_phase(const CordicDesign& cordic, std::uint64_t phase) {
    const auto angle = static_cast<std::int64_t>(phase >> (cordic.phase.bits - cordic.table_bits)
                                                              << (cordic.angle_bits - cordic.table_bits));
    const int sector_bits = cordic.angle_bits - 1 - cordic.first_shift;
    const std::int64_t sector = (angle + (std::int64_t{1} << (sector_bits - 1))) >> sector_bits;
    return {static_cast<int>(sector << (1 - cordic.first_shift)) % 4, angle - (sector << sector_bits)};
}

/// Which way a stage turns when `rest` is left.
inline int direction(const CordicDesign& cordic, std::int64_t rest) {
    return rest > 0 || (rest == 0 && cordic.zero_angle == ZeroAngle::positive) ? 1 : -1;
}

/// The unwanted lines of a CordicStage, rounding aside.
std::vector<OscillatorSpur> cordic_spurs(const Stage& stage);

/// By how much the stages lengthen a vector.
double stages_gain(const CordicDesign& cordic);

}  // namespace qddc
