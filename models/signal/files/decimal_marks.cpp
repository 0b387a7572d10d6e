#include "signal/files/decimal_marks.h"

#include <fmt/core.h>

#include <algorithm>

#include "signal/files/text_number.h"
#include "text/text_file.h"

namespace qddc {
namespace {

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
        for (auto field : syntax.fields_of(lines[n])) {
            if (!contains(field, ",") || !syntax.is_value(field)) continue;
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
        const Fields fields = syntax.fields_of(lines[n]);
        for (std::size_t c = 0; c < std::min(fields.size(), columns.size()); ++c) {
            if (!syntax.is_value(fields[c])) continue;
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
            refuse_grouping(file, *example, syntax.fields_of(*example)[c]);
    }
}

/// Beside decimal commas, the point in 4.925 would separate thousands.
void refuse_mixed_marks(const std::vector<TextLine>& lines, const std::string& file, const TableSyntax& syntax) {
    bool comma = false, point = false;
    for (std::size_t n = syntax.first_data; n < lines.size(); ++n) {
        for (const auto field : syntax.fields_of(lines[n])) {
            comma |= contains(field, ",") && syntax.is_value(field);
            point |= contains(field, ".") && syntax.is_value(field);
        }
        if (!comma || !point) continue;
        throw Error(fmt::format(
            "{}:{}: some numbers have a comma and others a point; save them all with a decimal point and no grouping",
            file, lines[n].number));
    }
}

}  // namespace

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
    const bool two_names = syntax.first_data > 0 && syntax.fields_of(lines[syntax.first_data - 1]).size() == 2;
    if (proof || two_names || pairs < 16 || !negative) return proof;
    throw Error(
        fmt::format("{}:{}: {} could be two values, or one with a decimal comma; give --column 1,2 for I and "
                    "Q, or save the file with decimal points",
                    file, lines[syntax.first_data].number, excerpt(lines[syntax.first_data].text)));
}

void refuse_doubtful_marks(const std::vector<TextLine>& lines, const std::string& file, const TableSyntax& syntax) {
    refuse_grouping_commas(lines, file, syntax);
    refuse_mixed_marks(lines, file, syntax);
    refuse_grouping_points(lines, file, syntax);
}

}  // namespace qddc
