#pragma once

#include <string>

#include "text/quantity.h"

// A metric is named by its path in the JSON, and that name ends in its unit.

namespace qddc {

/// Whether a metric is a time, a frequency or neither.
Unit unit_of(const std::string& metric);

/// A metric's value for people: "205 ns", "80.12 dB", "1880"; "-" where there is none.
std::string figure_text(const std::string& metric, double value);

/// A value with every digit that matters: "25.0000001 MHz".
std::string exact_text(double value, Unit unit);

}  // namespace qddc
