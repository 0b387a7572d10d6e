#pragma once

#include "designer/plan.h"
#include "designer/specification.h"

namespace qddc {

/// A plan as a design file, with comments, and as what that file gives.
struct ChainFile {
    std::string text;
    Design design;
    double snr_loss_db = 0;
};

/// The plan must be quantised. With `shares`, each FIR has the fewest multipliers that keep up.
/// Throws Error if the chain is past one of qddc's limits.
ChainFile chain_file(const Specification& specification, const Plan& plan, bool shares);

}  // namespace qddc
