#pragma once

#include "signal/files/sample_reader.h"
#include "signal/files/table_syntax.h"

namespace qddc {

/// What a table's columns mean.
struct TableColumns {
    std::vector<std::size_t> samples;  ///< One, or I and Q.
    bool complex_field = false;        ///< The one column holds values such as 3+4i.
    std::vector<std::size_t> valid;    ///< A row counts only if all of these are 1.
    std::string valid_names;
    std::optional<std::size_t> axis;  ///< A column of indexes or times. A row with words there is no sample.
    int stated_bits = 0;              ///< From a name such as data[17:0].
    std::optional<double> rate_hz;
    std::vector<Warning> warnings;
};

/// Reads the preamble, and tells the samples from indexes, times and valid flags. Throws Error if that takes a guess.
TableColumns find_columns(const std::vector<TextLine>& lines, const TableSyntax& syntax, const std::string& file,
                          const ReadOptions& options);

}  // namespace qddc
