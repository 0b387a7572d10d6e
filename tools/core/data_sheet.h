#pragma once

#include "rtl/core.h"

namespace qddc {

/// In Markdown: the ports, formats, rates, latency, gain and cost.
std::string data_sheet(const Design& design, const VerilogCore& core);

/// A line for each of the two ports with data.
std::string stream_ports_text(const VerilogCore& core);

}  // namespace qddc
