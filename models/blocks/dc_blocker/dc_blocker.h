#pragma once

#include "stage/kind.h"

namespace qddc {

const Kind& dc_blocker_kind();

struct DcBlockerDesign {
    std::vector<OutputStep> feedback_steps;
    bool lists_feedback_steps = false;  ///< Otherwise `pole_bits` stands for them.
    int delay = 0;
    int accumulator_bits = 0;
    int difference_bits = 0;  ///< The width of what the output steps see.
    std::vector<OutputStep> output_steps;
};

/// Subtracts an estimate of DC, which is a share of the sum of all its earlier outputs.
class DcBlockerStage final : public Stage {
public:
    explicit DcBlockerStage(DcBlockerDesign blocker) : design(std::move(blocker)) {}

    const DcBlockerDesign design;

    std::unique_ptr<Block> block(const Meter& meter) const override;
    KernelPointer kernel(const Meter& meter) const override;
    Knobs knobs() const override { return {design.output_steps, design.difference_bits}; }
    Bounds bounds(const SignalRange& input) const override;
    Response response() const override;
    Flow hardware(Netlist& net, const Flow& tokens) const override;
    std::vector<Site> sites() const override;
    Neighbours neighbours(const SignalRange& input) const override;
    std::vector<Change> fixed_keys() const override;
    Figures figures() const override;
    std::vector<Warning> warnings() const override;
};

/// The share of an output that comes back off each later input.
inline double loop_gain(const DcBlockerDesign& blocker) {
    return steps_gain(blocker.feedback_steps) * steps_gain(blocker.output_steps);
}

/// The bits that a word needs for any value in the loop.
int loop_bits(const DcBlockerStage& stage);

bool is_stable(const DcBlockerDesign& blocker);

/// Where its notch is 3 dB deep, in cycles a sample. Not a number if the loop is unstable.
double corner_turns(const DcBlockerDesign& blocker);

}  // namespace qddc
