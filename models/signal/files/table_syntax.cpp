#include "signal/files/table_syntax.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "signal/files/decimal_marks.h"
#include "signal/files/table_header.h"
#include "signal/files/text_number.h"
#include "signal/files/units.h"

namespace qddc {
namespace {

constexpr std::size_t max_radix_line = 32;

Fields split(const TextLine& line, char separator) {
    Fields fields;
    split_fields(without_comment(line.text), separator, fields);
    return fields;
}

std::size_t visible_length(std::string_view text) {
    return text.size() - static_cast<std::size_t>(std::count(text.begin(), text.end(), ' '));
}

/// The separator that leaves the least text outside numbers, in the later lines, where the data is.
char find_separator(const std::vector<TextLine>& lines, const TableSyntax& syntax) {
    const auto is_value = [&](std::string_view field) { return syntax.is_value(field) || time_of(field); };
    char best = ',';
    std::size_t least = SIZE_MAX;
    for (const char separator : {';', '\t', '|', ',', ' '}) {
        std::size_t stray = 0;
        bool present = separator == ',';
        for (std::size_t n = lines.size() / 2; n < lines.size(); ++n) {
            const Fields fields = split(lines[n], separator);
            if (std::any_of(fields.begin(), fields.end(), is_value))
                present |= contains(lines[n].text, {&separator, 1});
            for (const auto field : fields) {
                // In "6 860;1 878" the spaces group digits, though they would leave less outside numbers.
                const bool groups = separator == ' ' && contains(field, ";");
                stray += groups ? lines[n].text.size() : is_value(field) ? 0 : visible_length(field);
            }
        }
        if (present && stray < least) {
            least = stray;
            best = separator;
        }
    }
    return best;
}

/// Vivado's second row, as in "Radix - UNSIGNED,HEX,SIGNED".
bool read_radixes(const std::vector<TextLine>& lines, TableSyntax& syntax) {
    const std::map<std::string, int> known = {
        {"unsigned", 10}, {"signed", 10}, {"hex", 16}, {"octal", 8}, {"binary", 2}};
    for (std::size_t n = 1; n < std::min(lines.size(), max_radix_line); ++n) {
        for (const char separator : {',', ';', '\t', '|'}) {
            std::vector<int> radixes;
            for (const auto field : split(lines[n], separator)) {
                const auto words = words_of(field);
                const std::size_t name = !words.empty() && words[0] == "radix" ? 1 : 0;
                radixes.push_back(words.size() > name && known.count(words[name]) > 0 ? known.at(words[name]) : 0);
            }
            if (std::count_if(radixes.begin(), radixes.end(), [](int radix) { return radix > 0; }) < 2) continue;
            syntax.separator = separator;
            syntax.first_data = n + 1;
            syntax.columns = syntax.value_columns = radixes.size();
            syntax.radixes = radixes;
            return true;
        }
    }
    return false;
}

/// Whether all the data is one long row, with no name above each value.
bool is_row_vector(const std::vector<TextLine>& lines, const TableSyntax& syntax, const ReadOptions& options) {
    const auto first = lines.begin() + static_cast<long>(syntax.first_data);
    const auto has_data = [&](const TextLine& line) { return !syntax.fields_of(line).empty(); };
    const auto has_names = [&](const TextLine& line) { return syntax.fields_of(line).size() == syntax.columns; };
    const bool one_column = options.column.empty() || starts_with(options.column, "1[");
    return syntax.columns > 2 && one_column && first != lines.end() && std::none_of(first + 1, lines.end(), has_data) &&
           std::none_of(lines.begin(), first, has_names);
}

/// Gives each sample of a row vector a line of its own, with the row's number.
void stand_upright(std::vector<TextLine>& lines, const std::string& file, const ReadOptions& options,
                   TableSyntax& syntax) {
    TextLine row{std::string(without_comment(lines[syntax.first_data].text)), lines[syntax.first_data].number};
    if (row.text.front() == '[' && row.text.back() == ']') row.text = row.text.substr(1, row.text.size() - 2);
    const Fields values = syntax.fields_of(row);
    const bool pairs = options.complex == true && !contains(options.column, ",1[") &&
                       std::none_of(values.begin(), values.end(), parse_complex);
    syntax.columns = syntax.value_columns = pairs ? 2 : 1;
    lines.resize(syntax.first_data);
    for (std::size_t n = 0; n < values.size(); ++n) {
        if (values[n].empty())
            throw Error(fmt::format("{}:{}: value {} is missing; fill it in", file, row.number, n + 1));
        if (n % syntax.columns == 0) {
            lines.push_back({std::string(values[n]), row.number});
        } else {
            lines.back().text += syntax.separator + std::string(values[n]);
        }
    }
    if (!pairs) return;
    syntax.warnings.push_back(
        {"column-guessed", fmt::format("{}:{}: the row's values were taken as I and Q in turn", file, row.number)});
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

Fields TableSyntax::fields_of(const TextLine& line) const {
    return split(line, separator);
}

bool TableSyntax::is_value(std::string_view field) const {
    return parse_decimal(field).kind != Number::invalid || parse_complex(field) ||
           (radix != 10 && is_pattern(field, radix));
}

bool TableSyntax::fit(Fields& row) const {
    if (row.size() == columns) return true;
    // Between blanks, a note cannot be told from a unit or from a damaged value.
    if (separator == ' ' || row.size() < value_columns) return false;
    for (std::size_t c = columns; c < row.size(); ++c) {
        if (is_value(row[c])) return false;
    }
    row.resize(columns);
    return true;
}

TableSyntax find_syntax(std::vector<TextLine>& lines, int radix, const std::string& file, const ReadOptions& options) {
    if (lines.empty()) throw NoSamples(file);
    TableSyntax syntax;
    syntax.radix = radix;
    if (read_radixes(lines, syntax)) return syntax;
    syntax.separator = find_separator(lines, syntax);
    find_data(lines, file, options, syntax);

    // Where a pair or a word is expected, "1,5" is two values whatever the other lines suggest.
    const bool fraction_possible = options.complex != true && options.streams == 1 && options.column != "2" &&
                                   radix == 10 && options.column.find_first_of(",[") == std::string::npos &&
                                   !syntax.indexed;
    if (syntax.separator == ',' && fraction_possible && is_one_column_with_commas(lines, file, syntax)) {
        syntax.separator = ';';
        find_data(lines, file, options, syntax);
    }
    if (is_row_vector(lines, syntax, options)) stand_upright(lines, file, options, syntax);
    refuse_doubtful_marks(lines, file, syntax);
    return syntax;
}

}  // namespace qddc
