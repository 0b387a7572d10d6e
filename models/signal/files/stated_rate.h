#pragma once

#include <optional>
#include <string_view>
#include <vector>

namespace qddc {

/// The rate that a key and its value state, as in "Sampling Frequency (Hz)=",5e8 or Delta_X,1e-6.
/// A unit that is not known, or is of the wrong kind, gives no rate.
std::optional<double> stated_rate(std::string_view key, std::string_view value);

/// The same for a row whose cells are a key, its value and perhaps its unit.
std::optional<double> stated_rate(const std::vector<std::string_view>& cells);

}  // namespace qddc
