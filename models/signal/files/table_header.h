#pragma once

#include "signal/files/table_syntax.h"

namespace qddc {

/// Tells a table's header from its data, given its separator: sets the first line of data and the number of columns,
/// and warns where a line could be either. Throws Error if there is no data.
void find_data(const std::vector<TextLine>& lines, const std::string& file, const ReadOptions& options,
               TableSyntax& syntax);

/// Whether the fields are 0, 1, 2 and so on, as pandas names columns that have no names.
bool counts_from_zero(const Fields& fields);

/// How to have hexadecimal words read, for a message.
inline std::string hex_advice(const ReadOptions& options) {
    return "if the radix is hexadecimal, give the format as hex, with " + options.format_option + " hex";
}

/// The warning for a first sample that may be a header instead. `what` is what it would then be.
Warning may_be_header(const std::string& file, const TextLine& line, std::string_view what);

}  // namespace qddc
