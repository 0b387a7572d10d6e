#include "signal/files/columns.h"

#include <fmt/core.h>
#include <qddc/error.h>

#include <algorithm>
#include <charconv>

#include "design/text_file.h"
#include "signal/files/text_fields.h"

namespace qddc {
namespace {

std::string plain(std::string_view name) {
    std::string letters;
    for (const auto& word : words_of(name)) letters += word;
    return letters;
}

std::vector<std::size_t> matches(std::string_view choice, const std::vector<ColumnNames>& columns) {
    std::size_t number = 0;
    const auto [end, error] = std::from_chars(choice.data(), choice.data() + choice.size(), number);
    if (error == std::errc{} && end == choice.data() + choice.size()) {
        if (number >= 1 && number <= columns.size()) return {number - 1};
        return {};
    }
    const std::string wanted = plain(choice);
    std::vector<std::size_t> exact, whole, partial;
    for (std::size_t c = 0; c < columns.size(); ++c) {
        const auto any = [&](auto test) { return std::any_of(columns[c].begin(), columns[c].end(), test); };
        if (any([&](const auto& name) { return name == choice; })) exact.push_back(c);
        if (wanted.empty()) continue;
        if (any([&](const auto& name) { return plain(name) == wanted; })) whole.push_back(c);
        if (wanted.size() > 1 && any([&](const auto& name) { return contains(plain(name), wanted); }))
            partial.push_back(c);
    }
    return !exact.empty() ? exact : !whole.empty() ? whole : partial;
}

}  // namespace

std::string column_label(const std::vector<ColumnNames>& columns, std::size_t index) {
    return std::to_string(index + 1) + (columns[index].empty() ? "" : " " + excerpt(columns[index].front()));
}

std::vector<std::size_t> named_columns(const std::string& choice, const std::vector<ColumnNames>& columns,
                                       const std::string& file) {
    std::vector<std::string_view> parts = {choice};
    if (matches(choice, columns).size() != 1) split_fields(choice, ',', parts);
    if (parts.empty() || parts.size() > 2) {
        throw Error(fmt::format("--column {}: give one column, or two for I and Q", excerpt(choice)));
    }
    std::vector<std::size_t> chosen;
    for (const auto part : parts) {
        const auto found = matches(part, columns);
        if (found.size() != 1) {
            std::string list;
            for (std::size_t c = 0; c < std::min<std::size_t>(columns.size(), 16); ++c) {
                list += (c == 0 ? "" : ", ") + column_label(columns, c);
            }
            throw Error(fmt::format("{}: {} matches --column {}; the columns are {}", file,
                                    found.empty() ? "no column" : "more than one column", excerpt(part), list));
        }
        chosen.push_back(found.front());
    }
    if (chosen.size() == 2 && chosen[0] == chosen[1]) {
        throw Error(fmt::format("--column {}: I and Q must be different columns", excerpt(choice)));
    }
    return chosen;
}

}  // namespace qddc
