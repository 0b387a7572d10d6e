#pragma once

#include <qddc/block_design.h>

#include "stage/hardware/netlist.h"

namespace qddc {

/// The hardware of a list of steps on one rail, which is given a token's frames in order.
class SteppedRail {
public:
    /// Up to `registers` go between its parts, first after the multipliers. The values arrive at `time`.
    SteppedRail(Netlist& net, std::vector<OutputStep> steps, int time = 0, int registers = 0);

    Value operator()(Value value);

    /// After a token's last frame: keeps the errors that it feeds back for the next.
    void keep_errors(const Flow& flow);

private:
    Value fed_back(const Value& value, std::size_t step, int time);

    Netlist& net_;
    std::vector<OutputStep> steps_;
    int time_;
    int registers_;
    std::vector<ValueList> errors_;  ///< For each step: that before the token, and that after each frame.
};

/// Takes every value through the steps, with the registers that the block's latency has left.
void add_output_steps(Netlist& net, Flow& flow, const std::vector<OutputStep>& steps);

}  // namespace qddc
