#pragma once

#include <string>
#include <string_view>

namespace qddc {

enum class Unit { none, hertz, seconds };

/// "245.76 MHz", "245,76 MSPS", "5 us" or a bare number, in base units: the double nearest to what is written.
/// Throws Error with the cause and the mend; the caller adds the place.
double parse_quantity(std::string_view text, Unit unit);

/// "15.36 MHz".
std::string format_hz(double hz, int digits = 7);

/// "48.83 ns".
std::string format_seconds(double seconds, int digits = 4);

}  // namespace qddc
