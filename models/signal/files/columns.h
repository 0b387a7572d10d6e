#pragma once

#include <string>
#include <vector>

namespace qddc {

/// What the rows above the data call one column. A file may have several such rows, or none.
using ColumnNames = std::vector<std::string>;

/// The one or two columns, counted from 0, that --column chooses. Names match whatever their case and punctuation,
/// and so does a part of a name that only one column has. Throws Error.
std::vector<std::size_t> named_columns(const std::string& choice, const std::vector<ColumnNames>& columns,
                                       const std::string& file);

/// As in `2 "CH1"`, for a message.
std::string column_label(const std::vector<ColumnNames>& columns, std::size_t index);

}  // namespace qddc
