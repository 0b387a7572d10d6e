#pragma once

#include <qddc/timing_report.h>

#include "command/command.h"

namespace qddc {

/// What `run` says of a simulation, spectrum and warnings aside.
Json run_json(const Design& design, const TimingReport& timing, const std::vector<Overflows>& overflows);

/// The greatest latency plus the group delay.
double total_delay_s(const Design& design, const Latency& latency);

/// Samples, latency, throughput, drops and stalls.
std::string timing_text(const Design& design, const TimingReport& timing);

/// Of dropped samples, and of a run that gave no output.
std::vector<Warning> timing_warnings(const Design& design, const TimingReport& timing);

/// Of each block in which values saturated or wrapped.
std::vector<Warning> overflow_warnings(const Design& design, const std::vector<Overflows>& overflows);

}  // namespace qddc
