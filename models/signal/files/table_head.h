#pragma once

#include <algorithm>
#include <optional>

#include "signal/files/columns.h"
#include "signal/files/table_syntax.h"

namespace qddc {

/// The first lines of a table, split into the columns' names, settings and rows. It refers to its arguments.
class TableHead {
public:
    TableHead(const std::vector<TextLine>& lines, const TableSyntax& syntax);

    const TableSyntax& syntax() const { return syntax_; }
    const std::vector<ColumnNames>& names() const { return names_; }
    std::size_t rows() const { return rows_.size(); }

    /// Whether a table of several columns names them, other than in a comment.
    bool titled() const { return titled_; }

    /// How many of a column's cells pass a test.
    template <class Test>
    std::size_t count(std::size_t c, Test test) const {
        return static_cast<std::size_t>(
            std::count_if(rows_.begin(), rows_.end(), [&](const Fields& row) { return test(row[c]); }));
    }

    /// A column as indexes or times, with NaN for a cell that is neither.
    std::vector<double> axis_values(std::size_t c) const;

    /// The rate that a setting gives, above the data or beside it.
    std::optional<double> rate_setting() const;

private:
    void add_names(const Fields& fields, bool comment);

    const TableSyntax& syntax_;
    std::vector<ColumnNames> names_;
    std::vector<Fields> preamble_;
    std::vector<std::string_view> preamble_text_;
    std::vector<Fields> rows_;
    bool titled_ = false;
};

}  // namespace qddc
