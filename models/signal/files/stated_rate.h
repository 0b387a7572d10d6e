#pragma once

#include <optional>
#include <string_view>

namespace qddc {

/// The rate that a key and its value in a preamble state, as in "Sampling Frequency (Hz)=",5e8 or Delta_X,1e-6.
std::optional<double> stated_rate(std::string_view key, std::string_view value);

/// The unit of time that a name such as "Time (us)" mentions, in seconds.
std::optional<double> time_unit_in(std::string_view name);

}  // namespace qddc
