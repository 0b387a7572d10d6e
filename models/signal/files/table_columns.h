#pragma once

#include "signal/files/table_head.h"
#include "signal/files/time_axis.h"

namespace qddc {

/// How to read a table's rows.
struct TableColumns {
    std::vector<ChosenColumn> samples;  ///< One, or I and Q.
    std::vector<int> radixes;           ///< Of each of `samples`.
    bool complex_field = false;         ///< The one column holds values such as 3+4i.
    std::vector<std::size_t> valid;     ///< A row counts only if all of these are 1.
    std::string valid_names;
    std::vector<StepWatch> axes;        ///< Indexes and times. A row with words in the last of them is no sample.
    std::optional<std::size_t> window;  ///< An index that starts again with each capture.
    bool starts_unknown = false;        ///< Whether rows of X before the first sample are only padding.
    std::optional<double> rate_hz;
    std::vector<Warning> warnings;
};

/// Tells the samples from indexes, times and valid flags. Throws Error if that takes a guess.
TableColumns find_columns(const std::vector<TextLine>& lines, const TableSyntax& syntax, const std::string& file,
                          const ReadOptions& options);

}  // namespace qddc
