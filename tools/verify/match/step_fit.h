#pragma once

#include <qddc/design.h>

#include <vector>

namespace qddc {

/// The widest value of a comb that the search can work with.
using Wide = __int128_t;

/// Output steps whose `bits` and `overflow` are still open.
using OpenSteps = std::vector<OutputStep>;

/// The gain that the steps are to have: exactly sign / 2^shift, or that times some constant between 1/2 and 2.
struct StepGain {
    int sign = 1;
    int shift = 0;
    bool multiplies = false;
};

/// The single steps that turn every sum into its output. The sums that no step fits are found out after a few.
std::vector<OpenSteps> fit_one_step(const std::vector<Wide>& sums, const std::vector<Sample>& outputs, StepGain gain);

/// The same for a step that only rounds, followed by any single step. Far slower.
std::vector<OpenSteps> fit_two_steps(const std::vector<Wide>& sums, const std::vector<Sample>& outputs, StepGain gain);

}  // namespace qddc
