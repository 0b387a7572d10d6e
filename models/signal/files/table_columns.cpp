#include "signal/files/table_columns.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "signal/files/column_roles.h"
#include "signal/files/table_header.h"
#include "signal/files/text_number.h"
#include "text/text_file.h"

namespace qddc {
namespace {

/// Fewer rows may well rise by chance.
constexpr std::size_t rows_of_an_axis = 8;

bool has_digit(std::string_view cell) {
    return std::any_of(cell.begin(), cell.end(), is_digit);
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

/// Settles which columns are the samples when --column does not.
class SampleChooser {
public:
    SampleChooser(const TableHead& head, std::vector<std::size_t> candidates, const std::string& file,
                  const ReadOptions& options)
        : head_(head), candidates_(std::move(candidates)), file_(file), options_(options) {}

    /// May add an axis that has no name to `columns`.
    std::vector<std::size_t> choose(TableColumns& columns) {
        if (options_.streams > 1) {
            if (candidates_.size() == options_.frame_values() + 1 && head_.rows() >= rows_of_an_axis)
                pass_over_axis(columns);
            return candidates_;
        }
        if (candidates_.size() == 2 && options_.complex != false) {
            if (is_q(candidates_[0]) && is_i(candidates_[1])) return {candidates_[1], candidates_[0]};
            if (is_i(candidates_[0]) && is_q(candidates_[1])) return candidates_;
        }
        if (head_.names().size() > 1 && head_.rows() >= rows_of_an_axis) pass_over_axis(columns);
        if (candidates_.size() != 1 && !is_pair()) refuse();
        return candidates_;
    }

private:
    bool is_i(std::size_t c) const { return mentions(head_.names()[c], {"i", "re", "real", "inphase"}); }
    bool is_q(std::size_t c) const {
        return mentions(head_.names()[c], {"q", "im", "imag", "imaginary", "quadrature"});
    }

    bool is_pair() const {
        return options_.streams == 1 && candidates_.size() == 2 && options_.complex.value_or(!head_.titled()) &&
               !holds_complex(head_, candidates_[0]);
    }

    /// Whether a column that was taken for text could be samples in some other form. Throws Error if that is
    /// hexadecimal.
    bool has_numbers_as_text(std::size_t c) const {
        if (2 * head_.count(c, has_digit) <= head_.rows()) return false;
        if (head_.count(c, [](auto cell) { return cell.size() > 1 && is_pattern(cell, 16); }) < head_.rows())
            return true;
        throw Error(fmt::format("{}: column {} is not decimal; {}, or else choose the samples with --column", file_,
                                column_label(head_.names(), c), hex_advice(options_)));
    }

    void pass_over_axis(TableColumns& columns) {
        const std::size_t first = candidates_[0];
        const std::vector<double> values = head_.axis_values(first);
        const auto warn = [&](const char* role) {
            columns.warnings.push_back(
                {"column-guessed", fmt::format("column {} of {} only rises, and was taken as {}; --column settles it",
                                               column_label(head_.names(), first), file_, role)});
        };
        const bool axis = stalls(values) == 0 || (climbs(values) && is_straight(values));
        // An axis with a fault in it still nearly always rises.
        if (!axis && 20 * stalls(values) > values.size()) return;
        if (candidates_.size() == 1) {
            if (first == 0 && axis && columns.axes.empty() && has_numbers_as_text(1)) warn("the samples");
            return;
        }
        const auto rate_hz = even_rate(values, 1);
        const bool stated = rate_hz && columns.rate_hz && std::abs(*rate_hz / *columns.rate_hz - 1) < 1e-3;
        const bool spare = stated || !is_pair() || (options_.complex != true && stalls(values) == 0) ||
                           holds_complex(head_, candidates_.back());
        if (axis && spare) {
            if (!stated) warn("an index or a time");
            columns.axes.emplace_back(first, values);
            candidates_.erase(candidates_.begin());
        } else if (is_pair()) {
            warn("I");
        }
    }

    [[noreturn]] void refuse() const {
        const bool many = candidates_.size() > 8;
        std::string list;
        for (std::size_t n = 0; n < std::min<std::size_t>(candidates_.size(), 8); ++n) {
            list += (n == 0 ? "" : ", ") + column_label(head_.names(), candidates_[n]);
        }
        throw Error(fmt::format("{}: has {} columns that could be the samples ({}); choose one with --column, or {}",
                                file_, candidates_.size(), list + (many ? ", ..." : ""),
                                many                        ? "put one sample on each line"
                                : options_.complex == false ? "set adc.complex = true for an I/Q input"
                                                            : "two for I and Q, as in --column 2,3"));
    }

    const TableHead& head_;
    std::vector<std::size_t> candidates_;
    const std::string& file_;
    const ReadOptions& options_;
};

int radix_of(const TableHead& head, std::size_t c, const std::string& file, const ReadOptions& options) {
    const TableSyntax& syntax = head.syntax();
    // After 0x, the decimal parser reads hexadecimal.
    if (syntax.radixes.empty()) return head.count(c, has_hex_prefix) == head.rows() ? 10 : syntax.radix;
    if (syntax.radixes[c] == 0) {
        throw Error(
            fmt::format("{}: column {} has a radix that is not known; export it as SIGNED or HEX", file, c + 1));
    }
    if (syntax.radix == 10 || syntax.radix == syntax.radixes[c]) return syntax.radixes[c];
    throw Error(fmt::format("{}: states radix {} for column {}; leave out {}", file, syntax.radixes[c], c + 1,
                            options.format_option));
}

}  // namespace

TableColumns find_columns(const std::vector<TextLine>& lines, const TableSyntax& syntax, const std::string& file,
                          const ReadOptions& options) {
    const TableHead head(lines, syntax);
    const auto& names = head.names();
    TableColumns columns;
    columns.rate_hz = head.rate_setting();
    columns.starts_unknown = is_signal_tap(head);

    std::vector<Role> roles = roles_of(head);
    if (!options.column.empty()) columns.samples = named_columns(options.column, names, file);
    for (const ChosenColumn& chosen : columns.samples) roles[chosen.index] = Role::other;

    std::vector<std::size_t> candidates, flags;
    for (std::size_t c = 0; c < roles.size(); ++c) {
        if (roles[c] == Role::values) candidates.push_back(c);
        if (roles[c] == Role::valid_flag) flags.push_back(c);
        if (roles[c] == Role::window_index) columns.window = c;
        if (roles[c] == Role::time || roles[c] == Role::index) columns.axes.emplace_back(c, head.axis_values(c));
        if (roles[c] == Role::time && !columns.rate_hz) columns.rate_hz = time_rate(head, c);
    }
    if (columns.samples.empty() && candidates.empty()) {
        throw Error(
            fmt::format("{}: no column holds samples, in rows such as {}; write plain numbers with no grouping or "
                        "unit, or choose a column with --column; {}",
                        file, excerpt(lines.back().text), hex_advice(options)));
    }
    if (columns.samples.empty()) {
        for (const std::size_t c : SampleChooser(head, candidates, file, options).choose(columns))
            columns.samples.push_back({c, std::nullopt, bus_bits(names[c])});
    }
    for (const ChosenColumn& chosen : columns.samples)
        columns.radixes.push_back(radix_of(head, chosen.index, file, options));

    const ChosenColumn& first = columns.samples[0];
    columns.complex_field = columns.samples.size() == 1 && !first.slice && holds_complex(head, first.index);
    columns.valid = own_flags(flags, first.index, names, file);
    for (const std::size_t c : columns.valid)
        columns.valid_names += (c == columns.valid[0] ? "" : " or ") + column_label(names, c);
    if (!columns.valid.empty()) columns.rate_hz.reset();
    return columns;
}

}  // namespace qddc
