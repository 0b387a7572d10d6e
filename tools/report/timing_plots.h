#pragma once

#include <qddc/design.h>
#include <qddc/timing_report.h>

#include "report/page.h"

namespace qddc {

/// The latency histogram, each block's stalls and drops, and the FIFOs' levels over time.
void add_timing(Page& page, const Design& design, const TimingReport& timing);

}  // namespace qddc
