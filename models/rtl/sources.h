#pragma once

#include <set>
#include <string>

#include "rtl/core.h"

// The hand-written files, with a core's name in place of the prefix qddc.

namespace qddc {

/// The modules of these names, which have no prefix, and those that they instantiate.
std::string library_modules(const std::string& core, std::set<std::string> names);

/// The bench that replays a trace of `cycles` cycles.
std::string bench_verilog(const VerilogCore& core, std::uint64_t cycles);

/// The shell script that runs it.
std::string bench_script(const VerilogCore& core);

}  // namespace qddc
