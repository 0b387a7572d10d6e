#include "signal/files/text_fields.h"

#include <algorithm>

namespace qddc {
namespace {

constexpr std::string_view no_break_space = "\xC2\xA0";

bool is_blank(char c) {
    return c == ' ' || c == '\t';
}

}  // namespace

std::string_view trimmed(std::string_view text) {
    while (!text.empty()) {
        if (is_blank(text.front())) {
            text.remove_prefix(1);
        } else if (is_blank(text.back())) {
            text.remove_suffix(1);
        } else if (starts_with(text, no_break_space)) {
            text.remove_prefix(2);
        } else if (text.size() >= 2 && text.substr(text.size() - 2) == no_break_space) {
            text.remove_suffix(2);
        } else {
            break;
        }
    }
    return text;
}

std::string lower_case(std::string_view text) {
    std::string lower(text);
    for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    return lower;
}

std::vector<std::string> words_of(std::string_view text) {
    enum Kind { gap, digit, letter } previous = gap;
    std::vector<std::string> words;
    for (const char c : lower_case(text)) {
        const Kind kind = is_digit(c) ? digit : (c >= 'a' && c <= 'z') || (c & 0x80) != 0 ? letter : gap;
        if (kind != gap && kind != previous) words.emplace_back();
        if (kind != gap) words.back() += c;
        previous = kind;
    }
    return words;
}

bool is_one_of(std::string_view word, Words words) {
    return std::find(words.begin(), words.end(), word) != words.end();
}

bool mentions(const std::vector<std::string>& names, Words words) {
    for (const auto& name : names) {
        for (const auto& word : words_of(name)) {
            if (is_one_of(word, words)) return true;
        }
    }
    return false;
}

void split_fields(std::string_view row, char separator, Fields& fields) {
    fields.clear();
    for (std::size_t start = 0, end = 0; start < row.size(); start = end + 1) {
        bool inside_quotes = false;
        for (end = start; end < row.size(); ++end) {
            const char c = row[end];
            if (c == '"') inside_quotes = !inside_quotes;
            if (!inside_quotes && (c == separator || (separator == ' ' && c == '\t'))) break;
        }
        std::string_view field = trimmed(row.substr(start, end - start));
        if (field.empty() && separator == ' ') continue;
        if (field.size() >= 2 && (field.front() == '"' || field.front() == '\'') && field.back() == field.front()) {
            field = trimmed(field.substr(1, field.size() - 2));
        }
        fields.push_back(field);
    }
    while (!fields.empty() && fields.back().empty()) fields.pop_back();
}

}  // namespace qddc
