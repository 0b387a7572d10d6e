#include "signal/files/table_syntax.h"

#include <fmt/core.h>
#include <qddc/error.h>

#include <algorithm>
#include <map>

#include "design/text_file.h"
#include "signal/files/sample_reader.h"
#include "signal/files/text_fields.h"
#include "signal/files/text_number.h"

namespace qddc {
namespace {

using Fields = std::vector<std::string_view>;

constexpr std::size_t max_radix_line = 32;

bool all_digits(std::string_view text) {
    return !text.empty() && std::all_of(text.begin(), text.end(), is_digit);
}

bool is_value(std::string_view field) {
    return parse_decimal(field).kind != Number::invalid || parse_complex(field);
}

Fields fields_of(const TextLine& line, char separator) {
    Fields fields;
    split_fields(without_comment(line.text), separator, fields);
    return fields;
}

/// The separator that leaves the least text outside numbers, in the later lines, where the data is.
char find_separator(const std::vector<TextLine>& lines) {
    char best = ',';
    std::size_t least = SIZE_MAX;
    for (const char separator : {';', '\t', '|', ',', ' '}) {
        std::size_t stray = 0;
        bool present = separator == ',';
        for (std::size_t n = lines.size() / 2; n < lines.size(); ++n) {
            const Fields fields = fields_of(lines[n], separator);
            if (std::any_of(fields.begin(), fields.end(), is_value))
                present |= contains(lines[n].text, {&separator, 1});
            for (const auto field : fields) {
                // In "6 860;1 878" the spaces group digits, though they would leave less outside numbers.
                const bool groups = separator == ' ' && contains(field, ";");
                stray += groups ? lines[n].text.size() : is_value(field) ? 0 : field.size();
            }
        }
        if (present && stray < least) {
            least = stray;
            best = separator;
        }
    }
    return best;
}

/// A letter for each field: v for a value, t for text, and - for nothing.
std::string shape_of(const Fields& fields) {
    std::string shape;
    for (const auto field : fields) shape += field.empty() ? '-' : is_value(field) ? 'v' : 't';
    return shape;
}

/// A row above the data that is likelier a damaged sample than a title. Passing over it would shift every sample.
bool resembles_data(const Fields& fields) {
    const auto is_date = [](std::string_view f) {
        return std::count_if(f.begin(), f.end(), [](char c) { return c == '-' || c == '/' || c == ':' || c == '.'; }) >=
                   2 &&
               is_digit(f.front());
    };
    const auto is_words = [&](std::string_view f) {
        const auto words = words_of(f);
        const bool has_word =
            std::any_of(words.begin(), words.end(), [](const auto& w) { return w.size() > 1 && !is_digit(w[0]); });
        return !f.empty() && !is_value(f) &&
               (has_word || is_date(f) || !(is_digit(f[0]) || (f[0] == '-' && f.size() > 1)));
    };
    return std::none_of(fields.begin(), fields.end(), is_words);
}

/// Vivado's second row, as in "Radix - UNSIGNED,HEX,SIGNED".
bool read_radixes(const std::vector<TextLine>& lines, TableSyntax& syntax) {
    const std::map<std::string, int> known = {
        {"unsigned", 10}, {"signed", 10}, {"hex", 16}, {"octal", 8}, {"binary", 2}};
    for (std::size_t n = 1; n < std::min(lines.size(), max_radix_line); ++n) {
        for (const char separator : {',', ';', '\t', '|'}) {
            std::vector<int> radixes;
            for (const auto field : fields_of(lines[n], separator)) {
                const auto words = words_of(field);
                const std::size_t name = !words.empty() && words[0] == "radix" ? 1 : 0;
                radixes.push_back(words.size() > name && known.count(words[name]) > 0 ? known.at(words[name]) : 0);
            }
            if (std::count_if(radixes.begin(), radixes.end(), [](int radix) { return radix > 0; }) < 2) continue;
            syntax = {separator, n + 1, radixes.size(), radixes};
            return true;
        }
    }
    return false;
}

/// The data starts with the first row of the commonest shape.
void find_data(const std::vector<TextLine>& lines, const std::string& file, bool unknowns_expected,
               TableSyntax& syntax) {
    std::vector<std::string> shapes;
    std::map<std::string, std::size_t> counts;
    std::string commonest;
    for (const auto& line : lines) {
        const std::string& shape = shapes.emplace_back(shape_of(fields_of(line, syntax.separator)));
        if (contains(shape, "v") && ++counts[shape] >= counts[commonest]) commonest = shape;
    }
    if (commonest.empty()) {
        throw Error(
            fmt::format("{}: holds no samples: no row up to line {} has a decimal number; if the values are "
                        "hexadecimal, give the format as hex",
                        file, lines.back().number));
    }
    syntax.columns = commonest.size();
    auto first = static_cast<std::size_t>(std::find(shapes.begin(), shapes.end(), commonest) - shapes.begin());
    // A row with some values that lies between the column names and the data is a damaged sample too.
    const auto under_names = [&](std::size_t row) {
        const std::string names(syntax.columns, 't');
        return row > 0 && shapes[row - 1] == names && shapes[row].size() == names.size() && contains(shapes[row], "v");
    };
    while (first > 0 && (resembles_data(fields_of(lines[first - 1], syntax.separator)) || under_names(first - 1)))
        --first;
    while (shapes[first].empty()) ++first;
    const std::string name = lower_case(without_comment(lines[first].text));
    const bool column_called_x = !unknowns_expected && (name == "x" || name == "z" || name == "u");
    syntax.first_data = first + (column_called_x ? 1 : 0);
}

/// Whether rows such as "-0,25" are one value each. Throws Error where they could be either.
bool is_one_column_with_commas(const std::vector<TextLine>& lines, const std::string& file, const TableSyntax& syntax) {
    std::size_t pairs = 0;
    bool negative = false, proof = false;
    for (std::size_t n = syntax.first_data; n < lines.size(); ++n) {
        const std::string_view row = without_comment(lines[n].text);
        const std::size_t comma = row.find(',');
        if (comma == row.npos) continue;
        if (parse_decimal(row).kind == Number::invalid) return false;
        const std::string_view whole = row.substr(row[0] == '-' ? 1 : 0, comma - (row[0] == '-' ? 1 : 0)),
                               rest = row.substr(comma + 1);
        if (!all_digits(whole) || rest.empty() || (whole.size() > 1 && whole[0] == '0')) return false;
        ++pairs;
        negative |= row[0] == '-';
        proof |= starts_with(row, "-0,") || (rest.size() > 1 && rest[0] == '0' && is_digit(rest[1]));
    }
    if (proof || pairs < 16 || !negative) return proof;
    throw Error(
        fmt::format("{}:{}: {} could be two values, or one with a decimal comma; give --column 1,2 for I and "
                    "Q, or save the file with decimal points",
                    file, lines[syntax.first_data].number, excerpt(lines[syntax.first_data].text)));
}

/// Whether a value's `mark` could separate thousands, as in 1,234 but not in 0,234 or 1,23.
bool could_be_grouped(std::string_view value, char mark) {
    const std::string_view digits = value.substr(std::min(value.find_first_of("0123456789"), value.size()));
    const std::size_t place = digits.find(mark);
    return place <= 3 && digits.size() == place + 4 && digits[0] != '0' && all_digits(digits.substr(place + 1));
}

[[noreturn]] void refuse_grouping(const std::string& file, const TextLine& line, std::string_view value) {
    throw Error(
        fmt::format("{}:{}: the {} in {} could mark decimals or thousands; save the numbers with no grouping, and "
                    "fractions with a point and four decimals or more",
                    file, line.number, contains(value, ",") ? "comma" : "point", excerpt(value)));
}

/// Refuses a file in which every decimal comma could as well separate thousands.
void refuse_grouping_commas(const std::vector<TextLine>& lines, const std::string& file, const TableSyntax& syntax) {
    const TextLine* example = nullptr;
    std::string_view value;
    for (std::size_t n = syntax.first_data; n < lines.size(); ++n) {
        for (auto field : fields_of(lines[n], syntax.separator)) {
            if (!contains(field, ",") || !is_value(field)) continue;
            if (!could_be_grouped(field, ',')) return;
            if (example != nullptr) continue;
            example = &lines[n];
            value = field;
        }
    }
    if (example != nullptr) refuse_grouping(file, *example, value);
}

/// Refuses a column such as 6.860, 412, -1.590. A program that writes three decimals would have written 412.000, and
/// one that drops trailing zeros, 6.86.
void refuse_grouping_points(const std::vector<TextLine>& lines, const std::string& file, const TableSyntax& syntax) {
    struct Column {
        bool has_whole = false;
        bool has_fraction = false;
        const TextLine* zero_ended = nullptr;
    };
    std::vector<Column> columns(syntax.columns);
    for (std::size_t n = syntax.first_data; n < lines.size(); ++n) {
        const Fields fields = fields_of(lines[n], syntax.separator);
        for (std::size_t c = 0; c < std::min(fields.size(), columns.size()); ++c) {
            if (!is_value(fields[c])) continue;
            if (!contains(fields[c], ".")) {
                columns[c].has_whole = true;
            } else if (!could_be_grouped(fields[c], '.')) {
                columns[c].has_fraction = true;
            } else if (fields[c].back() == '0' && columns[c].zero_ended == nullptr) {
                columns[c].zero_ended = &lines[n];
            }
        }
    }
    for (std::size_t c = 0; c < columns.size(); ++c) {
        const auto& [has_whole, has_fraction, example] = columns[c];
        if (has_whole && !has_fraction && example != nullptr)
            refuse_grouping(file, *example, fields_of(*example, syntax.separator)[c]);
    }
}

/// Beside decimal commas, the point in 4.925 would separate thousands.
void refuse_mixed_marks(const std::vector<TextLine>& lines, const std::string& file, const TableSyntax& syntax) {
    bool comma = false, point = false;
    for (std::size_t n = syntax.first_data; n < lines.size(); ++n) {
        for (const auto field : fields_of(lines[n], syntax.separator)) {
            comma |= contains(field, ",") && is_value(field);
            point |= contains(field, ".") && is_value(field);
        }
        if (!comma || !point) continue;
        throw Error(fmt::format(
            "{}:{}: some numbers have a comma and others a point; save them all with a decimal point and no grouping",
            file, lines[n].number));
    }
}

}  // namespace

std::string_view without_comment(std::string_view line) {
    for (std::size_t n = 0; n < line.size(); ++n) {
        const bool marker = line[n] == '#' || line[n] == '%' || (line[n] == '/' && line.substr(n, 2) == "//");
        if (!marker || (n > 0 && line[n - 1] != ' ' && line[n - 1] != '\t')) continue;
        if (!is_missing_value(line.substr(n, line.find_first_of(",;\t ", n) - n))) line = line.substr(0, n);
    }
    while (!line.empty() && line.front() == ' ') line.remove_prefix(1);
    while (!line.empty() && line.back() == ' ') line.remove_suffix(1);
    return line;
}

TableSyntax find_syntax(const std::vector<TextLine>& lines, const std::string& file, bool pairs_expected,
                        bool unknowns_expected) {
    if (lines.empty()) throw NoSamples(file);
    TableSyntax syntax;
    if (read_radixes(lines, syntax)) return syntax;
    syntax.separator = find_separator(lines);
    find_data(lines, file, unknowns_expected, syntax);
    if (syntax.separator == ',' && !pairs_expected && is_one_column_with_commas(lines, file, syntax)) {
        syntax.separator = ';';
        find_data(lines, file, unknowns_expected, syntax);
    }
    refuse_grouping_commas(lines, file, syntax);
    refuse_mixed_marks(lines, file, syntax);
    refuse_grouping_points(lines, file, syntax);
    return syntax;
}

}  // namespace qddc
