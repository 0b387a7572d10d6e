#pragma once

#include <qddc/timing_report.h>

#include "analysis/block_probes.h"

namespace qddc {

/// All that one simulation gave.
struct RunResults {
    const Design& design;
    std::string input;  ///< The file's name; empty for the design's stimulus.
    const TimingReport& timing;
    const std::vector<BlockProbe>& probes;
    const OutputRecorder& output;
    const OutputAnalysis& analysis;
    const std::vector<Warning>& warnings;
};

/// The HTML page of `run --report`.
std::string run_report(const RunResults& run);

}  // namespace qddc
