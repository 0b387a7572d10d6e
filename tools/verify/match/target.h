#pragma once

#include <vector>

#include "verify/match/step_fit.h"
#include "verify/match/structure.h"

namespace qddc {

/// The output values that follow a structure's exact sums, and so are neither saturated nor wrapped.
struct Rows {
    std::vector<std::size_t> index;  ///< Among the outputs' values, I and Q interleaved.
    std::vector<Sample> output;
    std::vector<Wide> exact;
    std::size_t varied = 0;  ///< These come first. The rest repeat the output before them, and add little.
};

/// `exact` has the unpruned sum for each of the first output values.
Rows usable_rows(const Structure& structure, const Opening& run, const std::vector<Wide>& exact);

/// A guess at the gain and the kind of rounding, which gives each sum a cell one output unit wide to lie in.
/// Pruning error pushes sums out of their cells, and only the right pruning puts all of them back.
struct Target {
    StepGain step;
    double gain = 1;
    Rounding rounding = Rounding::floor;  ///< `half_up` stands for every rounding to the nearest.
    std::vector<double> off_centre;       ///< Of each varied row's exact sum, in output units.
};

/// For each kind of rounding, the nearest power of two and the gain that fits best.
std::vector<Target> targets_for(const Rows& rows, double rough_gain);

}  // namespace qddc
