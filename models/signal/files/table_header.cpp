#include "signal/files/table_header.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "signal/files/stated_rate.h"
#include "signal/files/text_number.h"
#include "signal/files/units.h"
#include "text/text_file.h"

namespace qddc {
namespace {

/// A date or a time of day.
bool is_date(std::string_view field) {
    const auto is_mark = [](char c) { return c == '-' || c == '/' || c == ':' || c == '.'; };
    return std::count_if(field.begin(), field.end(), is_mark) >= 2 && is_digit(field.front());
}

char letter_for(std::string_view field, const TableSyntax& syntax) {
    if (field.empty()) return '-';
    if (syntax.is_value(field)) return 'v';
    return is_date(field) || time_of(field) ? 's' : 't';
}

/// A row above the data that is likelier a damaged sample than a title. Passing over it would shift every sample.
bool resembles_data(const Fields& fields) {
    const auto is_words = [](std::string_view f) {
        const auto words = words_of(f);
        const bool has_word =
            std::any_of(words.begin(), words.end(), [](const auto& w) { return w.size() > 1 && !is_digit(w[0]); });
        return !f.empty() && parse_decimal(f).kind == Number::invalid && !parse_complex(f) &&
               (has_word || is_date(f) || !(is_digit(f[0]) || (f[0] == '-' && f.size() > 1)));
    };
    return std::none_of(fields.begin(), fields.end(), is_words);
}

/// A table's lines by their shapes. A shape has a letter for each field: v for a value, s for a time stamp, t for other
/// text, and - for nothing. Data has the commonest shape, but the rows just above the first of that shape may be data
/// too.
class Shapes {
public:
    Shapes(const std::vector<TextLine>& lines, const TableSyntax& syntax) : lines_(lines), syntax_(syntax) {
        std::map<std::string, std::size_t> counts;
        // A name such as "adc" is also a hexadecimal word, but a table that is given a radix starts with a header.
        bool header_due = syntax.radix != 10;
        for (const auto& line : lines) {
            const Fields row = syntax.fields_of(line);
            const bool header = header_due && std::none_of(row.begin(), row.end(), real_of);
            header_due &= row.empty();
            std::string& shape = shapes_.emplace_back();
            for (const auto field : row) shape += header && !field.empty() ? 't' : letter_for(field, syntax);
            if (contains(shape, "v") && ++counts[shape] >= counts[data_]) data_ = shape;
        }
    }

    /// Empty if no row has a value.
    const std::string& data() const { return data_; }
    std::size_t value_columns() const { return data_.rfind('v') + 1; }
    bool blank(std::size_t row) const { return shapes_[row].empty(); }
    std::size_t first_usual() const { return std::find(shapes_.begin(), shapes_.end(), data_) - shapes_.begin(); }

    /// Moves up from `first` over rows that are data with notes or settings in their spare columns.
    std::size_t above_noted_rows(std::size_t first) const {
        std::size_t top = first, widest = 0;
        for (; top > 0 && (blank(top - 1) || starts_like_data(top - 1)); --top)
            widest = std::max(widest, shapes_[top - 1].size());
        if (top > 0 && !contains(shapes_[top - 1], "v") && shapes_[top - 1].size() >= widest) return top;

        // With no names above them, it takes more to tell them from settings such as "Gain,2" and "200,samples".
        std::size_t start = first, values = 0;
        for (; start > top && (blank(start - 1) || (has_all_values(start - 1) && !is_keyed(start - 1))); --start)
            values += blank(start - 1) ? 0 : std::count(data_.begin(), data_.end(), 'v');
        return values > 1 ? start : first;
    }

    /// Whether a row is a sample with a fault, which must be refused and not passed over.
    bool is_damaged(std::size_t row) const {
        const std::string& own = shapes_[row];
        const bool under_names = row > 0 && shapes_[row - 1].find_first_not_of('t') == std::string::npos &&
                                 own.size() >= data_.size() && own.find('v') < data_.size() &&
                                 own.size() == shapes_[row - 1].size();
        return under_names || resembles_data(fields(row));
    }

    /// Whether a row is ",0,1": pandas' header for an index and columns that have no names.
    bool is_index_header(std::size_t row) const {
        const Fields cells = fields(row);
        return data_[0] != '-' && cells.size() == data_.size() && cells.size() > 1 && cells[0].empty() &&
               counts_from_zero({cells.begin() + 1, cells.end()});
    }

    /// The nearest row above `first`, and below any names, that has a value wherever the data does.
    std::optional<std::size_t> lookalike_above(std::size_t first) const {
        for (std::size_t row = first; row-- > 0;) {
            if (has_all_values(row)) return row;
            if (!contains(shapes_[row], "v") && shapes_[row].size() >= value_columns()) break;
        }
        return std::nullopt;
    }

    /// Whether a row is the only one with a note before the usual rows start.
    bool is_lone_noted_row(std::size_t row) const {
        return shapes_[row].size() > data_.size() && has_all_values(row) && row + 1 == first_usual();
    }

private:
    Fields fields(std::size_t row) const { return syntax_.fields_of(lines_[row]); }

    bool starts_like_data(std::size_t row) const {
        const std::size_t c = data_.find('v');
        if (shapes_[row].size() < value_columns() || shapes_[row][c] != 'v') return false;
        const Fields cells = fields(row);
        return parse_decimal(cells[c]).kind != Number::unknown && !(c == 1 && stated_rate(cells));
    }

    bool has_all_values(std::size_t row) const {
        return starts_like_data(row) &&
               std::equal(data_.begin(), data_.begin() + static_cast<long>(value_columns()), shapes_[row].begin(),
                          [](char usual, char own) { return usual != 'v' || own == 'v'; });
    }

    /// Whether the row's text could be a key, and its first value the key's.
    bool is_keyed(std::size_t row) const {
        return (starts_with(data_, "-v") || starts_with(data_, "sv")) && shapes_[row][0] == 't';
    }

    const std::vector<TextLine>& lines_;
    const TableSyntax& syntax_;
    std::vector<std::string> shapes_;
    std::string data_;
};

}  // namespace

void find_data(const std::vector<TextLine>& lines, const std::string& file, const ReadOptions& options,
               TableSyntax& syntax) {
    const Shapes shapes(lines, syntax);
    if (shapes.data().empty()) {
        throw Error(fmt::format("{}: holds no samples: no row up to line {} has a decimal number; {}", file,
                                lines.back().number, hex_advice(options)));
    }
    syntax.columns = shapes.data().size();
    syntax.value_columns = shapes.value_columns();

    std::size_t first = shapes.above_noted_rows(shapes.first_usual());
    while (first > 0 && shapes.is_damaged(first - 1) && !shapes.is_index_header(first - 1)) --first;
    syntax.indexed = first > 0 && shapes.is_index_header(first - 1);
    syntax.warnings.clear();
    if (const auto row = syntax.indexed ? std::nullopt : shapes.lookalike_above(first)) {
        syntax.warnings.push_back(
            {"header-guessed",
             fmt::format("{}:{}: {} was taken as part of the header; if it is a sample, remove its text", file,
                         lines[*row].number, excerpt(lines[*row].text))});
    }
    while (shapes.blank(first)) ++first;
    if (shapes.is_lone_noted_row(first)) syntax.warnings.push_back(may_be_header(file, lines[first], "a setting"));

    const std::string name = lower_case(without_comment(lines[first].text));
    const bool column_called_x = !options.keep_unknown && is_one_of(name, {"x", "z", "u"});
    syntax.first_data = first + (column_called_x ? 1 : 0);
}

bool counts_from_zero(const Fields& fields) {
    for (std::size_t c = 0; c < fields.size(); ++c) {
        if (fields[c] != std::to_string(c)) return false;
    }
    return !fields.empty();
}

Warning may_be_header(const std::string& file, const TextLine& line, std::string_view what) {
    return {"header-guessed",
            fmt::format("{}:{}: {} was read as a sample, but could be {}; if so, put # in front of it", file,
                        line.number, excerpt(line.text), what)};
}

}  // namespace qddc
