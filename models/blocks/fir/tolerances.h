#pragma once

#include <functional>
#include <vector>

#include "stage/mask.h"

// Turns what is asked of a whole chain into limits on one of its FIRs.

namespace qddc {

struct FilterGoal {
    double rate_hz = 0;  ///< Of the FIR's taps.
    double edge_hz = 0;  ///< Of the band.
    double ripple_db = 0;
    Mask mask;
    std::function<double(double)> others;  ///< The gain of the chain's other filters, at a distance from the centre.
    double length = 1;                     ///< Of the FIR and those others together, in taps of the FIR.
    double top_hz = 0;                     ///< Where the mask ends.
    double reach_hz = 0;  ///< The others pass most within this distance from the start of a mask's step.
    double left_hz = 0;   ///< From the band's edge up to here, later filters see to the mask.
};

/// At this frequency the FIR's gain may differ from `wanted` by `slack` + error * `tolerance`. So a FIR whose error
/// is 1 just meets its goal.
struct Tolerance {
    double turns = 0;  ///< The frequency over the rate.
    double wanted = 0;
    double slack = 0;
    double tolerance = 0;
    double width = 0;  ///< The span of passband or stopband that it stands for, in turns; 0 for any other limit.
};

struct Tolerances {
    std::vector<Tolerance> limits;  ///< Those with a width come first, by rising frequency.
    /// Whether the others break the mask at an image of the band, where the FIR cannot help. There are then no limits
    /// for images of anything but its stopband.
    bool leaks = false;
    double evaluations = 0;  ///< Of `others`.
};

Tolerances tolerances_of(const FilterGoal& goal);

/// How far a gain may be from 1, to either side, for this ripple from peak to peak.
double ripple_deviation(double ripple_db);

}  // namespace qddc
