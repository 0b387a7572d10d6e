#include "signal/files/columns.h"

#include <fmt/core.h>
#include <qddc/error.h>
#include <qddc/sample.h>

#include <algorithm>
#include <charconv>

#include "signal/files/text_fields.h"
#include "text/text_file.h"

namespace qddc {
namespace {

std::string plain(std::string_view name) {
    std::string letters;
    for (const auto& word : words_of(name)) letters += word;
    return letters;
}

/// A signal's own name: "d" for top/rx/d[7:0].
std::string_view leaf_of(std::string_view name) {
    name = name.substr(0, name.rfind('['));
    return name.substr(name.find_last_of("/|") + 1);
}

std::vector<std::size_t> matches(std::string_view choice, const std::vector<ColumnNames>& columns) {
    std::size_t number = 0;
    const auto [end, error] = std::from_chars(choice.data(), choice.data() + choice.size(), number);
    if (error == std::errc{} && end == choice.data() + choice.size()) {
        if (number >= 1 && number <= columns.size()) return {number - 1};
        return {};
    }
    const std::string wanted = plain(choice);
    std::vector<std::size_t> exact, whole, leaf, partial;
    for (std::size_t c = 0; c < columns.size(); ++c) {
        const auto any = [&](auto test) { return std::any_of(columns[c].begin(), columns[c].end(), test); };
        if (any([&](const auto& name) { return name == choice; })) exact.push_back(c);
        if (wanted.empty()) continue;
        if (any([&](const auto& name) { return plain(name) == wanted; })) whole.push_back(c);
        if (any([&](const auto& name) { return plain(leaf_of(name)) == wanted; })) leaf.push_back(c);
        if (wanted.size() > 1 && any([&](const auto& name) { return contains(plain(name), wanted); }))
            partial.push_back(c);
    }
    return !exact.empty() ? exact : !whole.empty() ? whole : !leaf.empty() ? leaf : partial;
}

std::optional<BitRange> bus_range(const ColumnNames& names) {
    return names.empty() ? std::nullopt : bit_range_in(names[0]);
}

/// The columns that one part of --column could mean.
std::vector<ChosenColumn> candidates(std::string_view choice, const std::vector<ColumnNames>& columns) {
    const auto range = !choice.empty() && choice.back() == ']' ? bit_range_in(choice) : std::nullopt;
    const std::string_view stem = trimmed(choice.substr(0, choice.rfind('[')));
    std::vector<ChosenColumn> found;
    for (const std::size_t c : matches(choice, columns)) {
        const auto is_own = [&](const std::string& name) {
            return bit_range_in(name) ? bit_range_in(name) == range && (name == choice || !all_digits(stem))
                                      : plain(name) == plain(choice);
        };
        if (!range || std::any_of(columns[c].begin(), columns[c].end(), is_own)) found.push_back({c});
    }
    if (!range || !found.empty()) return found;
    std::vector<ChosenColumn> buses;
    for (const std::size_t c : matches(stem, columns)) (bus_range(columns[c]) ? buses : found).push_back({c, range});
    return buses.empty() ? found : buses;
}

void check_slice(std::string_view choice, const ChosenColumn& chosen, const ColumnNames& names) {
    if (chosen.slice->width() < 1 || chosen.slice->width() > 64) {
        throw Error(fmt::format("--column {}: give 1 to 64 bits, the high one first, as in [15:0]", excerpt(choice)));
    }
    const auto bus = bus_range(names);
    if (!bus || (bus->low == 0 && bus->high > 0) || all_digits(trimmed(choice.substr(0, choice.rfind('['))))) return;
    throw Error(
        fmt::format("--column {}: the bits of {} are not numbered down to 0, so this could mean two things; give "
                    "the column as {}, and count from its lowest bit as 0",
                    excerpt(choice), excerpt(names[0]), chosen.index + 1));
}

}  // namespace

int bus_bits(const ColumnNames& names) {
    const auto range = bus_range(names);
    return range ? std::max(range->width(), 0) : 0;
}

std::vector<ChosenColumn> first_columns(std::size_t count) {
    std::vector<ChosenColumn> columns(count);
    for (std::size_t c = 0; c < count; ++c) columns[c].index = c;
    return columns;
}

int chosen_bits(const std::vector<ChosenColumn>& chosen, const std::string& file) {
    const auto width = [](const ChosenColumn& column) {
        return column.slice ? column.slice->width() : column.stated_bits <= 64 ? column.stated_bits : 0;
    };
    for (const ChosenColumn& column : chosen) {
        if (column.slice && column.stated_bits > 0 && column.slice->high >= column.stated_bits) {
            throw Error(fmt::format("{}: column {} has no bit {}; give --column bits within [{}:0]", file,
                                    column.index + 1, column.slice->high, column.stated_bits - 1));
        }
        if (width(column) != width(chosen[0]))
            throw Error(file + ": the columns for I and Q have different widths; choose others with --column");
    }
    return width(chosen[0]);
}

std::string low_bits_option(const std::vector<std::size_t>& columns, int bits) {
    std::string list;
    for (const std::size_t c : columns) list += fmt::format("{}{}[{}:0]", list.empty() ? "" : ",", c + 1, bits - 1);
    return fmt::format("--column \"{}\"", list);
}

std::string column_label(const std::vector<ColumnNames>& columns, std::size_t index) {
    return std::to_string(index + 1) + (columns[index].empty() ? "" : " " + excerpt(columns[index].front()));
}

std::vector<ChosenColumn> named_columns(const std::string& choice, const std::vector<ColumnNames>& columns,
                                        const std::string& file) {
    Fields parts = {choice};
    if (candidates(choice, columns).size() != 1) split_fields(choice, ',', parts);
    if (parts.empty() || parts.size() > 2 * max_streams) {
        throw Error(fmt::format("--column {}: give one column, or two for I and Q", excerpt(choice)));
    }
    std::vector<ChosenColumn> chosen;
    for (const auto part : parts) {
        const auto found = candidates(part, columns);
        if (found.size() != 1) {
            std::string list;
            for (std::size_t c = 0; c < std::min<std::size_t>(columns.size(), 16); ++c) {
                list += (c == 0 ? "" : ", ") + column_label(columns, c);
            }
            throw Error(fmt::format("{}: {} matches --column {}; the columns are {}", file,
                                    found.empty() ? "no column" : "more than one column", excerpt(part), list));
        }
        ChosenColumn& column = chosen.emplace_back(found.front());
        column.stated_bits = bus_bits(columns[column.index]);
        if (column.slice) check_slice(part, column, columns[column.index]);
    }
    if (chosen.size() == 2 && chosen[0].index == chosen[1].index && chosen[0].slice == chosen[1].slice) {
        throw Error(fmt::format("--column {}: I and Q must be different columns", excerpt(choice)));
    }
    return chosen;
}

}  // namespace qddc
