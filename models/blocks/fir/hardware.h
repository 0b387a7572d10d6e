#pragma once

#include "blocks/fir/fir.h"
#include "stage/hardware/control.h"

// The three forms of a FIR's hardware. Each gives the sums of all the results of a token, with the time at which they
// are ready, and leaves their valid flag and count to its caller.

namespace qddc {

/// What all forms start from.
struct FirInput {
    const FirDesign& fir;
    Flow tokens;  ///< They last for all cycles of a turn, and are valid in its last.
    OutputPlaces places;
    RowAddress state;
    int late;       ///< Positions by which a negative offset still has to delay the taps.
    int registers;  ///< What the cycles of a turn leave of the latency.
};

/// Polyphase, with rings of running sums. It takes one frame at a time, and its coefficients as they come.
Flow transposed_form(Netlist& net, const FirInput& input);

/// A delay line, and multipliers that work through each output's products as their taps arrive.
Flow scheduled_form(Netlist& net, const FirInput& input);

/// A delay line, and the nodes of `tree` as they are written.
Flow tree_form(Netlist& net, const FirInput& input);

/// The taps of a rail at each of the places of a token's results.
class DelayLineTaps {
public:
    DelayLineTaps(Netlist& net, const FirInput& input);

    /// Whether a token that starts in `state` triggers a result in `slot`.
    bool triggers(std::int64_t state, int slot) const;

    /// The frame that tap `k` of that result has, counted from the token's first. A stuffed zero has none.
    static std::optional<std::int64_t> frame(const FirInput& input, std::int64_t state, int slot, int k);

    Value tap(int channel, std::int64_t state, int slot, int k) const;

private:
    const FirInput& input_;
    int depth_;
    std::vector<ValueList> windows_;
};

/// The row of a table that has one for each cycle of each state, the cycles lowest.
RowAddress step_address(Netlist& net, const FirInput& input);

/// (`restarts` ? `start` : `so_far`) + `in`, in `bits` bits.
Value accumulated(Netlist& net, const Value& restarts, const Value& start, const Value& so_far, const Value& in,
                  int bits);

}  // namespace qddc
