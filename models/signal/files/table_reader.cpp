#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <utility>

#include "signal/files/table_columns.h"
#include "signal/files/table_header.h"
#include "signal/files/text_reader.h"
#include "text/text_file.h"

namespace qddc {
namespace {

/// The preamble and enough rows to outnumber it must lie within these.
constexpr std::size_t deciding_lines = 1000;
constexpr std::size_t deciding_bytes = TextLines::max_line_bytes;
constexpr std::size_t max_columns = 1024;

/// In a shorter file, the first sample may well equal the count of the rest by chance.
constexpr std::uint64_t least_doubtful_count = 8;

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

std::vector<TextLine> head_of(TextLines& lines) {
    std::vector<TextLine> head;
    std::size_t bytes = 0;
    for (std::string_view line; head.size() < deciding_lines && bytes <= deciding_bytes && lines.next(line);) {
        const bool leading_or_data = head.size() < deciding_lines / 4 || !without_comment(line).empty();
        if (trimmed(line).empty() || !leading_or_data) continue;
        head.push_back({std::string(line), lines.number()});
        bytes += line.size();
    }
    return head;
}

class TableReader : public TextReader {
public:
    TableReader(TextLines lines, int radix, const ReadOptions& options)
        : TextReader(std::move(lines), options),
          head_(head_of(lines_)),
          syntax_(find_syntax(head_, radix, info_.name, options)),
          next_head_(syntax_.first_data) {
        if (syntax_.columns > max_columns) {
            throw Error(fmt::format("{}: has over {} columns; put one sample on each line", info_.name, max_columns));
        }
        columns_ = find_columns(head_, syntax_, info_.name, options);
        const ChosenColumn& first = columns_.samples[0];
        set_values(columns_.complex_field ? 2 : columns_.samples.size(), options);
        info_.rate_hz = columns_.rate_hz;
        warnings_ = syntax_.warnings;
        warnings_.insert(warnings_.end(), columns_.warnings.begin(), columns_.warnings.end());
        const bool radix_known = radix != 10 || !syntax_.radixes.empty();
        if (!radix_known) doubt_.emplace(info_.name, options.format_option, first.stated_bits);
        plain_ = !radix_known && syntax_.columns == info_.channels() && columns_.samples.size() == info_.channels() &&
                 are_in_order(columns_.samples) && !any_sliced(columns_.samples);
        start(columns_.samples);
    }

    std::vector<Warning> warnings() const override {
        auto all = TextReader::warnings();
        if (const auto header = possible_header()) all.push_back(may_be_header(info_.name, first_line(), *header));
        for (const StepWatch& axis : columns_.axes) {
            if (const auto warning = axis.warning(info_.name)) {
                all.push_back(*warning);
                break;
            }
        }
        if (windows_ > 1) {
            all.push_back({"several-captures", fmt::format("{} has {} windows, which were read as one unbroken record",
                                                           info_.name, windows_)});
        }
        if (rows_not_valid_ > 0) {
            all.push_back({"rows-not-valid", fmt::format("{} rows of {} were left out because column {} is 0 there",
                                                         rows_not_valid_, info_.name, columns_.valid_names)});
        }
        return all;
    }

private:
    const TextLine& first_line() const { return head_[syntax_.first_data]; }

    /// What else the first row of data could be, if anything.
    std::optional<std::string_view> possible_header() const {
        if (syntax_.first_data + 1 >= head_.size()) return std::nullopt;
        const Fields first = syntax_.fields_of(first_line()), second = syntax_.fields_of(head_[syntax_.first_data + 1]);
        if (first.size() != syntax_.columns || second.empty()) return std::nullopt;
        const std::uint64_t rest = samples_read() - 1;
        if (rest >= least_doubtful_count && first[columns_.samples[0].index] == std::to_string(rest))
            return "the number of samples";
        // Many a record starts at 0, and many an index goes on to 1.
        const bool ordinary = first.size() == 1 ? second[0] == "0" || !contains(lower_case(info_.name), ".csv")
                                                : second[0] == "1" && !columns_.axes.empty();
        const bool headed = std::any_of(head_.data(), &first_line(),
                                        [](const TextLine& line) { return !without_comment(line.text).empty(); });
        if (!headed && !ordinary && counts_from_zero(first)) return "the columns' numbers";
        return std::nullopt;
    }

    bool next_row(Row& row) override {
        for (std::string_view text; next_line(text, row.line);) {
            split_fields(without_comment(text), syntax_.separator, fields_);
            if (fields_.empty()) continue;
            if (!syntax_.fit(fields_)) {
                fail(row.line,
                     fmt::format("{} has {} column{}, but the other rows have {}; mend the row, or put # in "
                                 "front of it",
                                 excerpt(text), fields_.size(), fields_.size() == 1 ? "" : "s", syntax_.columns));
            }
            follow_axes(row.line);
            if (columns_.starts_unknown && value_in(0, row.line).kind == Number::unknown) continue;
            columns_.starts_unknown = false;
            if (!is_valid(row.line)) {
                ++rows_not_valid_;
                continue;
            }
            const auto parts =
                columns_.complex_field ? parse_complex(fields_[columns_.samples[0].index]) : std::nullopt;
            if (parts) {
                row.values = {parts->first, parts->second};
            } else {
                row.values.back() = {Number::whole};
                for (std::size_t n = 0; n < columns_.samples.size(); ++n) row.values[n] = value_in(n, row.line);
            }
            return true;
        }
        return false;
    }

    void follow_axes(std::uint64_t line) {
        for (StepWatch& axis : columns_.axes) {
            const std::string_view cell = fields_[axis.column()];
            if (const auto value = axis_value(cell)) {
                axis.follow(*value, line);
            } else if (&axis == &columns_.axes.back() && !syntax_.is_value(cell)) {
                refuse_cell(axis.column(), line, "mend or remove the row");
            }
        }
        if (const auto place = columns_.window ? real_of(fields_[*columns_.window]) : std::nullopt) {
            if (*place <= std::exchange(place_in_window_, *place)) ++windows_;
        }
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

    /// Part 0 is I or a real sample, and part 1 is Q.
    Number value_in(std::size_t part, std::uint64_t line) {
        const ChosenColumn& column = columns_.samples[part];
        const std::string_view cell = fields_[column.index];
        const int radix = columns_.radixes[part];
        const Number number = parse_word(cell, radix, column.slice);
        if (doubt_) doubt_->see(cell);
        if (number.kind != Number::invalid) return number;
        refuse_cell(column.index, line,
                    radix != 10            ? fmt::format("it must be a word of at most 64 bits in radix {}", radix)
                    : is_pattern(cell, 16) ? hex_advice(options_)
                    : column.slice         ? "--column takes bits only from an integer"
                                           : "mend or remove the row");
    }

    [[noreturn]] void refuse_cell(std::size_t column, std::uint64_t line, const std::string& mend) const {
        fail(line, fmt::format("{} in column {} is not a number; {}", excerpt(fields_[column]), column + 1, mend));
    }

    bool is_plain() const { return plain_ && next_head_ == head_.size() && !doubt_->open(); }

    std::size_t read_plain(std::int64_t* values, std::uint64_t* lines, std::size_t samples) override {
        return is_plain() ? read_plain_rows(values, lines, samples) : 0;
    }

    std::size_t read_plain(double* values, std::uint64_t* lines, std::size_t samples) override {
        return is_plain() && !info_.integer ? read_plain_rows(values, lines, samples) : 0;
    }

    /// Reads buffered rows that hold their values and nothing else, up to the first that does not.
    template <class Value>
    std::size_t read_plain_rows(Value* values, std::uint64_t* lines, std::size_t samples) {
        const std::string_view text = lines_.buffered();
        const char* const end = text.data() + text.size();
        const char* row = text.data();
        const char separator = syntax_.separator;
        const std::size_t channels = info_.channels();
        const std::uint64_t first_line = lines_.number() + 1;
        std::size_t count = 0;
        for (; count < samples && row != end; ++count) {
            const auto field = [end, &values](const char* at) {
                while (*at == ' ') ++at;
                return plain_value(at, end, *values++);
            };
            const char* at = field(row);
            for (std::size_t c = 1; c < channels; ++c) at = at != nullptr && *at == separator ? field(at + 1) : nullptr;
            if (at == nullptr || *at != '\n') break;
            row = at + 1;
            lines[count] = first_line + count;
        }
        lines_.consume(static_cast<std::size_t>(row - text.data()), count);
        return count;
    }

    std::vector<TextLine> head_;
    TableSyntax syntax_;
    std::size_t next_head_;
    TableColumns columns_;
    bool plain_ = false;
    Fields fields_;
    double place_in_window_ = HUGE_VAL;
    std::uint64_t windows_ = 0;
    std::uint64_t rows_not_valid_ = 0;
};

}  // namespace

std::unique_ptr<SampleReader> open_table(TextLines lines, int radix, const ReadOptions& options) {
    return std::make_unique<TableReader>(std::move(lines), radix, options);
}

}  // namespace qddc
