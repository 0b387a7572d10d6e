#pragma once

#include <qddc/design.h>

namespace qddc {

/// All that is unwise in a design and can be seen without simulating it. Each advises a key of the block at fault.
std::vector<Warning> design_warnings(const Design& design);

}  // namespace qddc
