#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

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
    std::vector<int> radixes;  ///< Of each column, where a row of the preamble gives them; 0 for one that is not known.
};

/// A row without its comment and its outer spaces.
std::string_view without_comment(std::string_view line);

/// Works the syntax out from a file's first lines, comments included. Throws Error where it is ambiguous.
/// With `pairs_expected`, "1,5" is two values whatever the other lines suggest.
TableSyntax find_syntax(const std::vector<TextLine>& lines, const std::string& file, bool pairs_expected,
                        bool unknowns_expected);

}  // namespace qddc
