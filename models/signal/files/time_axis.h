#pragma once

#include <qddc/error.h>

#include <cstdint>
#include <optional>
#include <vector>

#include "signal/files/columns.h"

namespace qddc {

/// A cell of a column of indexes or times: its number, or its seconds if it has a unit of its own.
std::optional<double> axis_value(std::string_view cell);

/// Whether a name calls its column a time, as "Time (div)" and "t" do.
bool named_time(const ColumnNames& names);

/// The unit of time, in seconds, that a name such as "Time (us)", "elapsed_ms" or "Seconds" gives.
std::optional<double> time_unit_in(const ColumnNames& names);

/// Whether the names say "time" and nothing that could be a unit.
bool named_time_alone(const ColumnNames& names);

/// How many values are not above the one before.
std::size_t stalls(const std::vector<double>& values);

/// Whether values end higher than they start and never fall, as times with too few digits do.
bool climbs(const std::vector<double>& values);

/// Whether values that climb keep to a straight line, but for their rounding. A step response does not.
bool is_straight(const std::vector<double>& values);

/// The reciprocal of the step between times, if they are evenly spaced.
std::optional<double> even_rate(const std::vector<double>& times, double unit_s);

/// Follows a column of indexes or times down a file, and notes where it departs from its usual step.
class StepWatch {
public:
    /// The column's first values show what is usual.
    StepWatch(std::size_t column, const std::vector<double>& first_values);

    std::size_t column() const { return column_; }
    void follow(double value, std::uint64_t line);
    std::optional<Warning> warning(const std::string& file) const;

private:
    std::size_t column_;
    double least_step_;
    double greatest_step_;
    std::optional<double> previous_;
    std::uint64_t breaks_ = 0;
    std::uint64_t first_break_line_ = 0;
    double first_break_step_ = 0;
};

}  // namespace qddc
