#pragma once

#include <optional>
#include <string>
#include <vector>

#include "verify/capture.h"
#include "verify/match/pins.h"
#include "verify/neighbours.h"

namespace qddc {

struct Match {
    bool exact = false;            ///< Whether `design` reproduces every sample.
    std::optional<Design> design;  ///< Otherwise the closest that was tried, if any was.
    std::size_t equal_outputs = 0;
    double rms_error_lsb = 0;
    std::vector<Change> alternatives;  ///< Each alone reproduces every sample too.
    std::vector<std::string> notes;
};

/// Reads a capture, and pins what its files say of the ADC and the user has not. Throws Error.
RtlCapture read_unknown_capture(const SampleFile& input, const SampleFile& actual, Pins& pins);

/// Finds a design that reproduces a capture.
Match find_design(const Pins& pins, const RtlCapture& capture);

}  // namespace qddc
