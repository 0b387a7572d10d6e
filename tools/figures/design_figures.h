#pragma once

#include "command/command.h"

namespace qddc {

/// What `describe` says of a design, warnings aside. A figure that does not exist is null.
Json design_json(const Design& design);

/// The chain, a block a line, with widths and rates.
std::string chain_text(const Design& design);

/// Gain, response and delay.
std::string response_text(const Design& design);

/// One line of a report: a label, and a value in a column of its own.
std::string report_line(const std::string& label, const std::string& value);

/// `value`, or null if it is not finite.
Json figure(double value);

}  // namespace qddc
