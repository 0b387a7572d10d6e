#pragma once

#include "command/command.h"

namespace qddc {

/// What the design's hardware is made of, in all and for each block. A block that it lacks is null.
Json cost_json(const Design& design);

/// The same as a table, a block a line.
std::string cost_text(const Design& design);

}  // namespace qddc
