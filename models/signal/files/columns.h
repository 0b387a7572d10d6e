#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "signal/files/bit_range.h"

namespace qddc {

/// What the rows above the data call one column. A file may have several such rows, or none.
using ColumnNames = std::vector<std::string>;

/// Where one part of a sample, such as I or Q, lies in a frame.
struct ChosenColumn {
    std::size_t index = 0;
    std::optional<BitRange> slice = std::nullopt;  ///< By default, the whole value.
    int stated_bits = 0;                           ///< The whole column's width, or 0 if the file does not say.
};

/// The columns, counted from 0, that --column chooses. Names match whatever their case and punctuation,
/// and so does a part of a name that only one column has. C[HIGH:LOW] chooses some of a column's bits. Throws Error.
std::vector<ChosenColumn> named_columns(const std::string& choice, const std::vector<ColumnNames>& columns,
                                        const std::string& file);

/// The first `count` columns, each whole.
std::vector<ChosenColumn> first_columns(std::size_t count);

inline bool any_sliced(const std::vector<ChosenColumn>& chosen) {
    return std::any_of(chosen.begin(), chosen.end(),
                       [](const ChosenColumn& column) { return column.slice.has_value(); });
}

/// Whether they are the first columns, in order.
inline bool are_in_order(const std::vector<ChosenColumn>& chosen) {
    std::size_t next = 0;
    return std::all_of(chosen.begin(), chosen.end(),
                       [&](const ChosenColumn& column) { return column.index == next++; });
}

/// The width that the chosen values share, or 0 if it is not known. Throws Error if their widths differ, or if a slice
/// reaches beyond its column.
int chosen_bits(const std::vector<ChosenColumn>& chosen, const std::string& file);

/// The width of a column with a name such as data[17:0], or else 0.
int bus_bits(const ColumnNames& names);

/// The option that reads the low bits of these columns, as in `--column "1[11:0]"`, for a message.
std::string low_bits_option(const std::vector<std::size_t>& columns, int bits);

/// As in `2 "CH1"`, for a message.
std::string column_label(const std::vector<ColumnNames>& columns, std::size_t index);

}  // namespace qddc
