#pragma once

#include <optional>
#include <string_view>

namespace qddc {

/// How many seconds a unit such as "us", "usec" or "microseconds" is. The text must be the unit alone.
std::optional<double> seconds_in(std::string_view unit);

/// How many hertz a unit such as "MHz", "MS/s" or "MSamples/s" is. The text must be the unit alone.
std::optional<double> hertz_in(std::string_view unit);

/// The reciprocal of an interval, without the last digit's error that would make 2 GHz of 0.5 ns fall short.
double rate_of_interval(double interval_s);

/// What a name such as "Time (us)" or "Rate [MHz]" has in its brackets.
std::optional<std::string_view> bracketed(std::string_view name);

/// Splits a text such as "40 ns" into its number and what follows that.
std::pair<std::string_view, std::string_view> number_and_unit(std::string_view text);

/// The seconds in a text such as "40 ns". A number alone is no time.
std::optional<double> time_of(std::string_view text);

}  // namespace qddc
