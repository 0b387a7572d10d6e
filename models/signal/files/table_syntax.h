#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "signal/files/sample_reader.h"
#include "signal/files/text_fields.h"

namespace qddc {

struct TextLine {
    std::string text;
    std::uint64_t number = 0;
};

/// How a table is written.
struct TableSyntax {
    char separator = ',';        ///< A space stands for any run of blanks.
    std::size_t first_data = 0;  ///< The lines before this one are the preamble.
    std::size_t columns = 0;
    std::size_t value_columns = 0;  ///< The columns after these hold notes, which a row may leave out.
    int radix = 10;                 ///< Of the samples, as the caller gives it.
    std::vector<int> radixes;  ///< Of each column, where a row of the preamble gives them; 0 for one that is not known.
    bool indexed = false;      ///< Whether the header marks the first column as an index, as pandas does.
    std::vector<Warning> warnings;

    Fields fields_of(const TextLine& line) const;

    /// Whether a field is a number, either decimal or in `radix`.
    bool is_value(std::string_view field) const;

    /// Gives a row one field for each column, and says so, unless more than its notes sets it apart from the others.
    bool fit(Fields& row) const;
};

/// A row without its comment and its outer spaces.
std::string_view without_comment(std::string_view line);

/// Works the syntax out from a file's first lines, comments included. If all the data is on one line, that is replaced
/// by a line for each sample. Throws Error where the syntax is ambiguous.
TableSyntax find_syntax(std::vector<TextLine>& lines, int radix, const std::string& file, const ReadOptions& options);

}  // namespace qddc
