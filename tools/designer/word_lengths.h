#pragma once

#include <string>
#include <vector>

#include "designer/plan.h"
#include "designer/specification.h"

namespace qddc {

/// The low bits that a chain keeps and drops.
struct WordLengths {
    std::vector<int> extra_bits;            ///< For each of the user's blocks, beyond those of its default output.
    std::vector<int> shifts;                ///< For each filter of the plan, after any pruning.
    std::vector<std::vector<int>> pruning;  ///< The same; empty unless it is a CIC that is pruned.
    double snr_loss_db = 0;                 ///< What that costs, if rounding errors are white.
};

/// Shares out the noise that `snr_loss_db` allows. The only noise that is taken to be there anyway is the output's own
/// rounding, so the loss is no greater for any input. The shift of a block that gives the output is left open.
WordLengths word_lengths(const Specification& specification, const Plan& plan);

/// The user's blocks that round in a way which word_lengths() neither chooses nor counts.
std::vector<std::string> fixed_roundings(const Specification& specification);

}  // namespace qddc
