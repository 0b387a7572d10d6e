#include <fmt/core.h>

#include <charconv>
#include <cmath>

#include "design/text_file.h"
#include "signal/files/table_columns.h"
#include "signal/files/text_fields.h"
#include "signal/files/text_reader.h"

namespace qddc {
namespace {

/// The preamble and enough rows to outnumber it must lie within these.
constexpr std::size_t deciding_lines = 1000;
constexpr std::size_t deciding_bytes = 1 << 20;
constexpr std::size_t max_columns = 1024;

/// These read one value that is written in the simplest way, and give its end, or null for anything else.
/// The text ends in a line feed.
const char* plain_value(const char* text, const char* /*end*/, std::int64_t& value) {
    const bool negative = *text == '-';
    const char* const first = text += negative ? 1 : 0;
    std::uint64_t magnitude = 0;
    for (; is_digit(*text); ++text) magnitude = 10 * magnitude + static_cast<std::uint64_t>(*text - '0');
    if (text == first || text - first > 18) return nullptr;
    value = static_cast<std::int64_t>(magnitude) * (negative ? -1 : 1);
    if (*text == '.') {
        while (*++text == '0') continue;
    }
    return text;
}

const char* plain_value(const char* text, const char* end, double& value) {
    const auto result = std::from_chars(text, end, value);
    return result.ec == std::errc{} && std::isfinite(value) ? result.ptr : nullptr;
}

class TableReader : public TextReader {
public:
    TableReader(const std::string& path, const ReadOptions& options) : TextReader(path, options) {
        std::size_t bytes = 0;
        for (std::string_view line; head_.size() < deciding_lines && bytes < deciding_bytes && lines_.next(line);) {
            const bool leading_or_data = head_.size() < deciding_lines / 4 || !without_comment(line).empty();
            if (trimmed(line).empty() || !leading_or_data) continue;
            head_.push_back({std::string(line), lines_.number()});
            bytes += line.size();
        }
        const bool pairs_expected = options.complex == true || contains(options.column, ",") || options.column == "2";
        syntax_ = find_syntax(head_, info_.name, pairs_expected, options.keep_unknown);
        if (syntax_.columns > max_columns) {
            throw Error(fmt::format("{}: has over {} columns; put one sample on each line", info_.name, max_columns));
        }
        columns_ = find_columns(head_, syntax_, info_.name, options);
        next_head_ = syntax_.first_data;
        info_.complex = columns_.samples.size() == 2 || columns_.complex_field;
        info_.rate_hz = columns_.rate_hz;
        warnings_ = columns_.warnings;
        plain_ = syntax_.radixes.empty() && syntax_.columns == info_.channels() && columns_.samples.front() == 0 &&
                 columns_.samples.size() == info_.channels();
        start(columns_.stated_bits);
    }

    std::vector<Warning> warnings() const override {
        auto all = warnings_;
        if (rows_not_valid_ == 0) return all;
        all.push_back({"rows-not-valid", fmt::format("{} rows of {} were left out because column {} is 0 there",
                                                     rows_not_valid_, info_.name, columns_.valid_names)});
        return all;
    }

private:
    bool next_row(Row& row) override {
        for (std::string_view text; next_line(text, row.line);) {
            split_fields(without_comment(text), syntax_.separator, fields_);
            if (fields_.empty()) continue;
            if (fields_.size() != syntax_.columns) {
                fail(row.line,
                     fmt::format("{} has {} column{}, but the other rows have {}; mend or remove the row",
                                 excerpt(text), fields_.size(), fields_.size() == 1 ? "" : "s", syntax_.columns));
            }
            if (columns_.axis) value_in(*columns_.axis, row.line);
            if (!is_valid(row.line)) {
                ++rows_not_valid_;
                continue;
            }
            const auto parts = columns_.complex_field ? parse_complex(fields_[columns_.samples[0]]) : std::nullopt;
            if (parts) {
                row.values = {parts->first, parts->second};
            } else {
                row.values[1] = {Number::whole};
                for (std::size_t c = 0; c < columns_.samples.size(); ++c)
                    row.values[c] = value_in(columns_.samples[c], row.line);
            }
            return true;
        }
        return false;
    }

    bool next_line(std::string_view& text, std::uint64_t& number) {
        if (next_head_ < head_.size()) {
            text = head_[next_head_].text;
            number = head_[next_head_++].number;
            return true;
        }
        const bool found = lines_.next(text);
        number = lines_.number();
        return found;
    }

    bool is_valid(std::uint64_t line) const {
        bool valid = true;
        for (const std::size_t c : columns_.valid) {
            if (fields_[c] != "0" && fields_[c] != "1") {
                fail(line, fmt::format("the valid flag in column {} is {}, neither 0 nor 1; mend or remove the row",
                                       c + 1, excerpt(fields_[c])));
            }
            valid &= fields_[c] == "1";
        }
        return valid;
    }

    Number value_in(std::size_t column, std::uint64_t line) const {
        const int radix = syntax_.radixes.empty() ? 10 : syntax_.radixes[column];
        if (radix == 0)
            fail(line, fmt::format("column {} has a radix that is not known; export it as SIGNED or HEX", column + 1));
        const Number number = radix == 10 ? parse_decimal(fields_[column]) : parse_pattern(fields_[column], radix);
        if (number.kind != Number::invalid) return number;
        const bool hexadecimal = radix == 10 && parse_pattern(fields_[column], 16).kind == Number::pattern;
        fail(line, fmt::format(
                       "{} in column {} is not a number; {}", excerpt(fields_[column]), column + 1,
                       hexadecimal ? "if the file is hexadecimal, give the format as hex" : "mend or remove the row"));
    }

    std::size_t read_plain(std::int64_t* values, std::uint64_t* lines, std::size_t samples) override {
        return plain_ ? read_plain_rows(values, lines, samples) : 0;
    }

    std::size_t read_plain(double* values, std::uint64_t* lines, std::size_t samples) override {
        return plain_ && !info_.integer ? read_plain_rows(values, lines, samples) : 0;
    }

    /// Reads buffered rows that hold their values and nothing else, up to the first that does not.
    template <class Value>
    std::size_t read_plain_rows(Value* values, std::uint64_t* lines, std::size_t samples) {
        const std::string_view text = lines_.buffered();
        const char* const end = text.data() + text.size();
        const char* row = text.data();
        const char separator = syntax_.separator;
        const bool complex = info_.complex;
        const std::uint64_t first_line = lines_.number() + 1;
        std::size_t count = 0;
        for (; count < samples && row != end; ++count) {
            const auto field = [end, &values](const char* at) {
                while (*at == ' ') ++at;
                return plain_value(at, end, *values++);
            };
            const char* at = field(row);
            if (complex) at = at != nullptr && *at == separator ? field(at + 1) : nullptr;
            if (at == nullptr || *at != '\n') break;
            row = at + 1;
            lines[count] = first_line + count;
        }
        lines_.consume(static_cast<std::size_t>(row - text.data()), count);
        return count;
    }

    std::vector<TextLine> head_;
    std::size_t next_head_ = 0;
    TableSyntax syntax_;
    TableColumns columns_;
    bool plain_ = false;
    std::vector<std::string_view> fields_;
    std::uint64_t rows_not_valid_ = 0;
};

}  // namespace

std::unique_ptr<SampleReader> open_table(const std::string& path, const ReadOptions& options) {
    return std::make_unique<TableReader>(path, options);
}

}  // namespace qddc
