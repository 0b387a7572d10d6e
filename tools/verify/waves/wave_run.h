#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "verify/rtl_run.h"

namespace qddc {

/// A waveform, and its signals as the command line names them.
struct WaveNames {
    std::string path;
    std::string clock;
    std::string reset;  ///< With ! before it if it acts when low; empty if there is none.
    std::string input;
    std::string actual;
};

/// Cycles from the edge that takes an output's trigger to the edge that takes the output.
struct LatencyRange {
    std::int64_t least = 0;
    std::int64_t greatest = 0;
};

/// What a waveform shows beside the samples.
struct WaveFindings {
    std::optional<LatencyRange> latency_cycles;
    std::vector<std::string> notes;
    /// When an output was taken, as in "125 ns".
    std::function<std::string(std::uint64_t output)> time_of;
};

/// Fills `run` with what the two buses transfer after the last reset. Throws Error.
WaveFindings read_waves(const Design& design, const WaveNames& names, RtlRun& run);

}  // namespace qddc
