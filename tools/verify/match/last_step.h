#pragma once

#include <optional>

#include "verify/match/searches.h"

// The output steps of a chain's last block need no search: they follow from the values before them and the outputs.

namespace qddc {

/// The design with no last steps, so that it gives the values that they would see. Nothing if they are pinned, or if
/// the block cannot do without them.
std::optional<Design> without_last_steps(const Pins& pins, const Design& design);

/// How far a design is from giving the run's first outputs: about the bits that an output's error takes. It is 0 if it
/// gives them, or for a design that `lacks_last_steps`, if some shift and rounding would.
double misfit_of(Hunt& hunt, const Design& design, bool lacks_last_steps, std::size_t outputs);

/// Offers the referee a design that has no last steps, with each of those that suit the run.
void try_last_steps(Hunt& hunt, const Design& design);

}  // namespace qddc
