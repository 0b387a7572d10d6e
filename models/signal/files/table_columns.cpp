#include "signal/files/table_columns.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdio>

#include "design/text_file.h"
#include "signal/files/columns.h"
#include "signal/files/stated_rate.h"
#include "signal/files/text_fields.h"
#include "signal/files/text_number.h"

namespace qddc {
namespace {

using Fields = std::vector<std::string_view>;
using Words = std::initializer_list<std::string_view>;

bool is_one_of(std::string_view word, Words words) {
    return std::find(words.begin(), words.end(), word) != words.end();
}

bool mentions(const ColumnNames& names, Words wanted) {
    for (const auto& name : names) {
        for (const auto& word : words_of(name)) {
            if (is_one_of(word, wanted)) return true;
        }
    }
    return false;
}

/// The first lines of a table, split into fields.
class Table {
public:
    Table(const std::vector<TextLine>& lines, const TableSyntax& syntax) : syntax_(syntax), names_(syntax.columns) {
        for (std::size_t n = 0; n < lines.size(); ++n) {
            Fields fields;
            std::string_view text = lines[n].text;
            const bool comment = without_comment(text).empty();
            if (n < syntax.first_data) {
                split_fields(comment ? text.substr(std::min(text.find_first_not_of("#%/ "), text.size())) : text,
                             syntax.separator, fields);
                // A comment may be prose, so it names the columns only if it is the last line and has a word for each.
                if (!comment || (n + 1 == syntax.first_data && fields.size() == syntax.columns))
                    add_names(fields, comment);
                preamble_.push_back(fields);
                preamble_text_.push_back(text);
            } else {
                split_fields(without_comment(text), syntax.separator, fields);
                if (fields.size() == syntax.columns) rows_.push_back(fields);
            }
        }
        if (syntax.columns == 1) return;
        for (std::size_t c = 0; c < syntax.columns; ++c) titled_ |= !names_[c].empty() && !from_comment_;
    }

    const std::vector<ColumnNames>& names() const { return names_; }
    bool titled() const { return titled_; }

    bool holds_values(std::size_t c) const {
        if (!syntax_.radixes.empty()) return syntax_.radixes[c] != 0;
        return 2 * count(c, [](auto f) { return parse_decimal(f).kind != Number::invalid; }) >= rows_.size() ||
               holds_complex(c);
    }

    bool holds_complex(std::size_t c) const {
        return count(c, [](auto f) { return parse_complex(f).has_value(); }) > 0;
    }

    bool is_valid_flag(std::size_t c) const {
        const bool active_low = mentions(names_[c], {"n", "b", "not"});
        return mentions(names_[c], {"valid", "tvalid", "vld", "ready", "tready", "rdy"}) && !active_low &&
               count(c, [](auto f) { return f.size() == 1 && !contains("23456789", f); }) == rows_.size();
    }

    bool is_named_axis(std::size_t c) const {
        if (!syntax_.radixes.empty()) {
            return (mentions(names_[c], {"sample"}) && mentions(names_[c], {"buffer", "window"})) ||
                   mentions(names_[c], {"trigger"});
        }
        return mentions(names_[c], {"time", "timestamp", "index", "idx", "sequence", "cycle", "n", "t"}) &&
               4 * falls(c) < rows_.size();
    }

    bool rises(std::size_t c, std::size_t least_rows) const { return rows_.size() >= least_rows && falls(c) == 0; }

    std::optional<double> preamble_rate() const {
        for (std::size_t n = 0; n < preamble_.size(); ++n) {
            const Fields& row = preamble_[n];
            const std::string_view text = preamble_text_[n];
            const bool keyed = row.size() > 1 && syntax_.separator != ' ';
            if (const auto rate = keyed ? stated_rate(row[0], row[1]) : std::nullopt) return rate;
            if (const std::size_t mark = text.find_first_of("=:"); mark != text.npos) {
                if (const auto rate = stated_rate(text.substr(0, mark), trimmed(text.substr(mark + 1)))) return rate;
            }
            // Rigol puts a value below its key.
            for (std::size_t c = 1; n + 1 < preamble_.size() && c < std::min(row.size(), preamble_[n + 1].size());
                 ++c) {
                if (const auto rate = stated_rate(row[c], preamble_[n + 1][c])) return rate;
            }
        }
        return std::nullopt;
    }

    /// The rate of a column of evenly spaced times whose name gives their unit.
    std::optional<double> time_rate(std::size_t c) const {
        if (names_[c].empty() || !rises(c, 2)) return std::nullopt;
        const auto time = [&](std::size_t n) { return *real_of(rows_[n][c]); };
        const double step = (time(rows_.size() - 1) - time(0)) / static_cast<double>(rows_.size() - 1);
        for (std::size_t n = 1; n < rows_.size(); ++n) {
            if (std::abs(time(n) - time(n - 1) - step) > 0.25 * step) return std::nullopt;
        }
        const double unit =
            time_unit_in(names_[c].back()).value_or(mentions(names_[c], {"time", "t"}) && step < 1 ? 1 : 0);
        return unit > 0 ? std::optional(1 / (step * unit)) : std::nullopt;
    }

private:
    /// How many rows do not have a greater value than the row above.
    std::size_t falls(std::size_t c) const {
        std::size_t count = 0;
        for (std::size_t n = 1; n < rows_.size(); ++n) {
            if (!real_of(rows_[n - 1][c]) || !(real_of(rows_[n][c]) > real_of(rows_[n - 1][c]))) ++count;
        }
        return count;
    }

    void add_names(const Fields& fields, bool comment) {
        if (fields.size() < names_.size()) return;
        if (syntax_.separator == ' ' && fields.size() > names_.size()) return;
        if (std::any_of(fields.begin(), fields.begin() + static_cast<long>(names_.size()), real_of)) return;
        for (std::size_t c = 0; c < names_.size(); ++c) {
            if (!fields[c].empty()) names_[c].emplace_back(fields[c]);
        }
        from_comment_ = comment;
    }

    template <class Test>
    std::size_t count(std::size_t c, Test test) const {
        return static_cast<std::size_t>(
            std::count_if(rows_.begin(), rows_.end(), [&](const Fields& row) { return test(row[c]); }));
    }

    const TableSyntax& syntax_;
    std::vector<ColumnNames> names_;
    std::vector<Fields> preamble_;
    std::vector<std::string_view> preamble_text_;
    std::vector<Fields> rows_;
    bool from_comment_ = false;
    bool titled_ = false;
};

std::vector<std::size_t> choose(std::vector<std::size_t> candidates, const Table& table, const std::string& file,
                                std::optional<bool> complex, TableColumns& columns) {
    const auto& names = table.names();
    const auto is_i = [&](std::size_t c) { return mentions(names[c], {"i", "re", "real", "inphase"}); };
    const auto is_q = [&](std::size_t c) { return mentions(names[c], {"q", "im", "imag", "imaginary", "quadrature"}); };
    if (candidates.size() == 2 && complex != false) {
        if (is_q(candidates[0]) && is_i(candidates[1])) return {candidates[1], candidates[0]};
        if (is_i(candidates[0]) && is_q(candidates[1])) return candidates;
    }
    const std::size_t needed = complex == true && !table.holds_complex(candidates.back()) ? 2 : 1;
    if (candidates.size() > 1 && table.rises(candidates[0], 8)) {
        const bool spare = candidates.size() > needed;
        columns.warnings.push_back(
            {"column-guessed",
             fmt::format("column {} of {} only rises, and was taken as {}; --column settles it",
                         column_label(names, candidates[0]), file, spare ? "an index or a time" : "I")});
        if (spare) columns.axis = candidates[0];
        if (spare) candidates.erase(candidates.begin());
    }
    const bool pair =
        candidates.size() == 2 && complex.value_or(!table.titled()) && !table.holds_complex(candidates[0]);
    if (candidates.size() == 1 || pair) return candidates;

    std::string list;
    for (std::size_t n = 0; n < std::min<std::size_t>(candidates.size(), 8); ++n) {
        list += (n == 0 ? "" : ", ") + column_label(names, candidates[n]);
    }
    throw Error(fmt::format("{}: has {} columns that could be the samples ({}); choose one with --column, or {}", file,
                            candidates.size(), list + (candidates.size() > 8 ? ", ..." : ""),
                            candidates.size() > 8 ? "put one sample on each line"
                            : complex == false    ? "set adc.complex = true for an I/Q input"
                                                  : "two for I and Q, as in --column 2,3"));
}

/// Of several interfaces' flags, those whose names start most like that of the samples' column.
std::vector<std::size_t> own_flags(std::vector<std::size_t> flags, std::size_t samples,
                                   const std::vector<ColumnNames>& names, const std::string& file) {
    const auto likeness = [&](std::size_t flag) {
        const auto a = words_of(names[flag][0]), b = words_of(names[samples].empty() ? "" : names[samples][0]);
        return std::mismatch(a.begin(), a.end(), b.begin(), b.end()).first - a.begin();
    };
    std::ptrdiff_t most = 0;
    for (const std::size_t flag : flags) most = std::max(most, likeness(flag));
    flags.erase(std::remove_if(flags.begin(), flags.end(), [&](auto flag) { return likeness(flag) < most; }),
                flags.end());
    const auto is_ready = [&](std::size_t flag) { return mentions(names[flag], {"ready", "tready", "rdy"}); };
    if (flags.size() > 2 || (flags.size() == 2 && is_ready(flags[0]) == is_ready(flags[1]))) {
        throw Error(fmt::format("{}: either column {} or {} could say which rows count; remove the one that does not",
                                file, column_label(names, flags[0]), column_label(names, flags[1])));
    }
    return flags;
}

int width_in(const ColumnNames& names) {
    unsigned high = 0, low = 0;
    const std::size_t bracket = names.empty() ? std::string::npos : names[0].rfind('[');
    if (bracket == std::string::npos || std::sscanf(&names[0][bracket], "[%4u:%4u]", &high, &low) != 2) return 0;
    return high >= low && high - low < 64 ? static_cast<int>(high - low + 1) : 0;
}

}  // namespace

TableColumns find_columns(const std::vector<TextLine>& lines, const TableSyntax& syntax, const std::string& file,
                          const ReadOptions& options) {
    const Table table(lines, syntax);
    TableColumns columns;
    columns.rate_hz = table.preamble_rate();
    if (!options.column.empty()) columns.samples = named_columns(options.column, table.names(), file);

    std::vector<std::size_t> candidates, flags;
    for (std::size_t c = 0; c < syntax.columns; ++c) {
        const bool chosen = std::count(columns.samples.begin(), columns.samples.end(), c) > 0;
        if (syntax.columns > 1 && !chosen && table.is_valid_flag(c)) {
            flags.push_back(c);
        } else if (!chosen && table.is_named_axis(c)) {
            if (!columns.rate_hz) columns.rate_hz = table.time_rate(c);
            if (table.holds_values(c)) columns.axis = c;
        } else if (table.holds_values(c)) {
            candidates.push_back(c);
        }
    }
    if (columns.samples.empty() && candidates.empty()) {
        throw Error(
            fmt::format("{}: no column holds samples, in rows such as {}; write plain numbers with no grouping or "
                        "unit, or choose a column with --column",
                        file, excerpt(lines.back().text)));
    }
    if (columns.samples.empty()) columns.samples = choose(candidates, table, file, options.complex, columns);
    columns.valid = own_flags(flags, columns.samples[0], table.names(), file);
    for (const std::size_t c : columns.valid)
        columns.valid_names += (c == columns.valid[0] ? "" : " or ") + column_label(table.names(), c);
    if (!columns.valid.empty()) columns.rate_hz.reset();
    columns.complex_field = columns.samples.size() == 1 && table.holds_complex(columns.samples[0]);
    columns.stated_bits = width_in(table.names()[columns.samples[0]]);
    if (columns.stated_bits != width_in(table.names()[columns.samples.back()])) {
        throw Error(file + ": the columns for I and Q have different widths; choose others with --column");
    }
    return columns;
}

}  // namespace qddc
