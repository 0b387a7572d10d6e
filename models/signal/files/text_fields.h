#pragma once

#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

namespace qddc {

using Fields = std::vector<std::string_view>;
using Words = std::initializer_list<std::string_view>;

inline bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

inline bool all_digits(std::string_view text) {
    return !text.empty() && text.find_first_not_of("0123456789") == std::string_view::npos;
}

inline bool starts_with(std::string_view text, std::string_view start) {
    return text.substr(0, start.size()) == start;
}

inline bool contains(std::string_view text, std::string_view part) {
    return text.find(part) != std::string_view::npos;
}

/// Without the spaces, tabs and no-break spaces at either end.
std::string_view trimmed(std::string_view text);

std::string lower_case(std::string_view text);

/// The runs of letters and of digits, in lower case: "adc_I0" has "adc", "i" and "0".
std::vector<std::string> words_of(std::string_view text);

bool is_one_of(std::string_view word, Words words);

/// Whether any of `names` has one of `words`, which are in lower case.
bool mentions(const std::vector<std::string>& names, Words words);

/// Splits a row into trimmed fields without their quotes, and leaves out empty ones at its end.
/// A space as the separator stands for any run of spaces and tabs.
void split_fields(std::string_view row, char separator, Fields& fields);

}  // namespace qddc
