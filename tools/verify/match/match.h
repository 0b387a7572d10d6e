#pragma once

#include <optional>
#include <string>
#include <vector>

#include "verify/match/pins.h"
#include "verify/neighbours.h"
#include "verify/rtl_run.h"

namespace qddc {

struct Match {
    bool exact = false;            ///< Whether `design` reproduces every sample.
    std::optional<Design> design;  ///< Otherwise the closest that was tried, if any was.
    std::size_t equal_outputs = 0;
    double rms_error_lsb = 0;
    std::vector<Change> alternatives;  ///< Each alone reproduces every sample too.
    std::vector<std::string> notes;
};

/// Reads a run, and pins what its files say of the ADC and the user has not. Throws Error.
RtlRun read_unknown_run(const SampleFile& input, const SampleFile& actual, Pins& pins);

/// Finds a design that reproduces a run.
Match find_design(const Pins& pins, const RtlRun& run);

}  // namespace qddc
