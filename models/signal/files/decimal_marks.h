#pragma once

#include "signal/files/table_syntax.h"

namespace qddc {

/// Whether rows such as "-0,25" are one value each. Throws Error where they could be either.
bool is_one_column_with_commas(const std::vector<TextLine>& lines, const std::string& file, const TableSyntax& syntax);

/// Throws Error if a comma or a point in the data could as well separate thousands.
void refuse_doubtful_marks(const std::vector<TextLine>& lines, const std::string& file, const TableSyntax& syntax);

}  // namespace qddc
