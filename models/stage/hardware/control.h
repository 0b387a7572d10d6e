#pragma once

#include "stage/hardware/routing.h"
#include "stage/phase.h"
#include "stage/rate.h"

// What counts tokens, outputs and phases: the parts of control.v.

namespace qddc {

/// Counts from 0 to `states` - 1, and starts again.
RowAddress counter(Netlist& net, std::int64_t states, const Value& enable);

/// Where a filter's next output lies when a token starts, in positions after the token's first. It is one of `states`
/// places. Outputs that a late offset withholds count as outputs here.
struct OutputPlaces {
    OutputPlaces(const Rate& rate, const Flow& tokens);

    std::int64_t stride;
    std::int64_t states;
    std::int64_t lowest;
    std::int64_t first_state;
    int most_results;  ///< Of one token.

    std::int64_t position(std::int64_t state) const { return lowest + stride * state; }
};

/// A filter's results, but for their values.
struct Triggered {
    RowAddress state;
    Value valid;
    Value count;
};

/// The state moves on at `ending`, which is high in the last advance of each token.
Triggered triggered(Netlist& net, const Rate& rate, const Flow& tokens, const Value& ending);

/// Drops the first results, as a late offset does.
void withhold(Netlist& net, Flow& results, const Rate& rate);

/// Counts a result of at most `most` frames out in tokens of `lanes`, one in each advance. Gives their valid flag and
/// their count, and makes the schedule busy from the second on.
std::pair<Value, Value> counted_out(Netlist& net, const Value& valid, const Value& count, int most, int lanes);

/// Sends results that are longer than `lanes` as several tokens.
void split(Netlist& net, Flow& results, int lanes);

/// Sample n has the number `base` + (`first` + n * `step`) modulo `modulus`.
struct NumberCycle {
    std::int64_t first;
    std::int64_t step;
    std::int64_t modulus;
    std::int64_t base = 0;
};

/// The number of each frame of a token, with one cycle for all streams or one for each.
std::vector<RowAddress> cycled(Netlist& net, const Flow& tokens, const std::vector<NumberCycle>& cycles);

/// The same for the top `bits` bits of an oscillator's phase.
std::vector<RowAddress> phases(Netlist& net, const Flow& tokens, const std::vector<Phase>& oscillators, int bits);

}  // namespace qddc
