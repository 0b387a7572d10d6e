#pragma once

#include "command/command.h"

namespace qddc {

/// What `describe` says of a design, warnings aside. A figure that does not exist is null.
Json design_json(const Design& design, int stream = 0);

/// The value of --stream. Throws Error if the design has no such stream.
int checked_stream(const Design& design, std::int64_t stream);

/// A line that says which stream the figures are of, if there are several.
std::string stream_text(const Design& design, int stream);

/// "16 bits I/Q", after the number of streams if there are several.
std::string signal_text(const SampleFormat& format);

/// The chain, a block a line, with widths and rates.
std::string chain_text(const Design& design);

/// Gain, response and delay.
std::string response_text(const Design& design);

/// One line of a report: a label, and a value in a column of its own.
std::string report_line(const std::string& label, const std::string& value);

/// `value`, or null if it is not finite.
Json figure(double value);

}  // namespace qddc
