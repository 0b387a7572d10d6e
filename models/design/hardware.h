#pragma once

#include <qddc/design.h>

#include "stage/hardware/netlist.h"

namespace qddc {

/// All the design's blocks, each with its turns and its FIFO. With text, it throws Error if no Verilog can be written.
Netlist netlist_of(const Design& design, bool with_text);

}  // namespace qddc
