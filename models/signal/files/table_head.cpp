#include "signal/files/table_head.h"

#include <cmath>

#include "signal/files/stated_rate.h"
#include "signal/files/text_number.h"
#include "signal/files/time_axis.h"

namespace qddc {

TableHead::TableHead(const std::vector<TextLine>& lines, const TableSyntax& syntax)
    : syntax_(syntax), names_(syntax.columns) {
    for (std::size_t n = 0; n < syntax.first_data; ++n) {
        const std::string_view text = lines[n].text;
        const bool comment = without_comment(text).empty();
        Fields& fields = preamble_.emplace_back();
        split_fields(comment ? text.substr(std::min(text.find_first_not_of("#%/ "), text.size())) : text,
                     syntax.separator, fields);
        preamble_text_.push_back(text);
        // A comment may be prose, so it names the columns only if it is the last line and has a word for each.
        if (!comment || (n + 1 == syntax.first_data && fields.size() == syntax.columns)) add_names(fields, comment);
    }
    if (syntax.indexed) names_[0] = {"index"};
    for (std::size_t n = syntax.first_data; n < lines.size(); ++n) {
        Fields fields = syntax.fields_of(lines[n]);
        if (syntax.fit(fields)) rows_.push_back(std::move(fields));
    }
}

void TableHead::add_names(const Fields& fields, bool comment) {
    if (fields.size() < names_.size()) return;
    if (syntax_.separator == ' ' && fields.size() > names_.size()) return;
    if (std::any_of(fields.begin(), fields.begin() + static_cast<long>(names_.size()), real_of)) return;
    for (std::size_t c = 0; c < names_.size(); ++c) {
        if (!fields[c].empty()) names_[c].emplace_back(fields[c]);
    }
    titled_ = !comment && names_.size() > 1;
}

std::vector<double> TableHead::axis_values(std::size_t c) const {
    std::vector<double> values;
    for (const Fields& row : rows_) values.push_back(axis_value(row[c]).value_or(NAN));
    return values;
}

std::optional<double> TableHead::rate_setting() const {
    for (std::size_t n = 0; n < preamble_.size(); ++n) {
        const Fields& row = preamble_[n];
        const std::string_view text = preamble_text_[n];
        if (const auto rate = syntax_.separator != ' ' ? stated_rate(row) : std::nullopt) return rate;
        if (const std::size_t mark = text.find_first_of("=:"); mark != text.npos) {
            if (const auto rate = stated_rate(text.substr(0, mark), trimmed(text.substr(mark + 1)))) return rate;
        }
        // Rigol puts a value below its key.
        for (std::size_t c = 1; n + 1 < preamble_.size() && c < std::min(row.size(), preamble_[n + 1].size()); ++c) {
            if (const auto rate = stated_rate(row[c], preamble_[n + 1][c])) return rate;
        }
    }
    // Tektronix puts settings in columns of their own, beside the first samples.
    for (std::size_t n = 0; n < rows_.size() && syntax_.columns > 2; ++n) {
        if (const auto rate = stated_rate(rows_[n])) return rate;
    }
    return std::nullopt;
}

}  // namespace qddc
