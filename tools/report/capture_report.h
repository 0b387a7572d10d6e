#pragma once

#include "analysis/capture.h"
#include "analysis/tone_measurement.h"

namespace qddc {

/// "32768 real samples of 16 bits at 2.048 GHz".
std::string capture_summary(const Capture& capture);

/// The HTML page of `measure --report`.
std::string capture_report(const Capture& capture, const std::optional<ToneMeasurement>& tone,
                           const std::vector<Warning>& warnings);

}  // namespace qddc
