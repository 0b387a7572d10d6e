#pragma once

#include "signal/files/table_head.h"

namespace qddc {

/// What a column is for, as far as its name and its first cells show.
enum class Role {
    values,        ///< It could be the samples.
    time,          ///< Times, in a unit that may not be known.
    index,         ///< Counts rows.
    window_index,  ///< Counts rows, and starts again with each capture.
    valid_flag,    ///< Says which rows count.
    other          ///< Notes, settings, a trigger mark, or one bit of a bus that has a column too.
};

std::vector<Role> roles_of(const TableHead& head);

/// The rate that a column of times gives, if they are evenly spaced and their unit is known.
std::optional<double> time_rate(const TableHead& head, std::size_t c);

bool holds_complex(const TableHead& head, std::size_t c);

/// Whether the table is an export of Intel's logic analyser.
bool is_signal_tap(const TableHead& head);

}  // namespace qddc
