#pragma once

#include "analysis/output_analysis.h"
#include "command/command.h"

namespace qddc {

/// The `spectrum` of `run` and `measure`; null without a measurement. Without a rate, figures in hertz are null.
Json spectrum_json(const std::optional<ToneMeasurement>& tone, const Record& record, bool has_rate = true);
std::string spectrum_text(const std::optional<ToneMeasurement>& tone, bool has_rate = true);

/// What `run` adds to its JSON and its text: `spectrum` and `evm`.
Json analysis_json(const OutputAnalysis& analysis, const Record& record);
std::string analysis_text(const OutputAnalysis& analysis);

/// "460 kHz", or "0.03 Fs" where the rate is not known and so is taken as 1.
std::string frequency_text(double frequency_hz, bool has_rate);

/// "-13.1 dBFS", or "n/a".
std::string decibel_text(double value, const char* unit);

/// "11.27", or "n/a".
std::string bits_text(double bits);

}  // namespace qddc
