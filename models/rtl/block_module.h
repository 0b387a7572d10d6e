#pragma once

#include <set>
#include <string>

#include "stage/hardware/netlist.h"
#include "stage/stage.h"

namespace qddc {

/// The module `core`_block_NAME, which is stage `number` and the FIFO after it, and then the modules of its tables.
/// Adds the library's modules that it needs to `used`.
std::string block_module(const std::string& core, const Netlist& net, std::size_t number, const Stage& stage,
                         std::set<std::string>& used);

}  // namespace qddc
