#include "blocks/mixer/tables.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <deque>
#include <sstream>
#include <tuple>

#include "text/text_file.h"

namespace qddc {
namespace {

constexpr std::size_t max_rows = std::size_t{1} << 18;
constexpr int max_value = (1 << 23) - 1;

/// cos(2 * pi * part / turn). Only 0, 1/2 and 1 are rational, and those are exact, so that they round as they should.
long double cosine(std::int64_t part, std::int64_t turn) {
    constexpr long double of_twelfths[] = {1, NAN, 0.5L, 0, -0.5L, NAN, -1};
    part = (part % turn + turn) % turn;
    part = std::min(part, turn - part);
    if (12 * part % turn == 0 && !std::isnan(of_twelfths[12 * part / turn])) return of_twelfths[12 * part / turn];
    return std::cos(2 * std::acos(-1.0L) * part / turn);
}

std::vector<Factor> read_table_file(const std::string& path) {
    std::vector<Factor> rows;
    std::istringstream lines(plain_text(read_text_file(path)));
    std::string line;
    for (int number = 1; std::getline(lines, line) && rows.size() <= max_rows; ++number) {
        line.erase(std::min(line.find('#'), line.size()));
        std::replace_if(
            line.begin(), line.end(), [](char c) { return c == ',' || c == ';'; }, ' ');
        std::istringstream words(line);
        std::vector<int> values;
        for (std::string word; words >> word;) {
            const char* const end = word.data() + word.size();
            int& value = values.emplace_back();
            const auto parsed = std::from_chars(word.data() + (word[0] == '+' ? 1 : 0), end, value);
            if (parsed.ec != std::errc() || parsed.ptr != end || value > max_value || value < ~max_value) {
                throw Error(
                    fmt::format("{}:{}: {} is no integer of up to 24 bits; write one, or put a # before a comment",
                                path, number, excerpt(word)));
            }
        }
        if (values.empty()) continue;
        if (values.size() != 2) {
            throw Error(fmt::format("{}:{}: has {} value(s); write c and s on each line", path, number, values.size()));
        }
        rows.push_back({values[0], values[1]});
    }
    if (rows.empty() || rows.size() > max_rows) {
        throw Error(fmt::format("{}: has {} rows; give 1 to {}", path, rows.empty() ? "no" : "too many", max_rows));
    }
    return rows;
}

}  // namespace

std::vector<Factor> sine_table(std::size_t rows, std::int64_t first, std::int64_t step, std::int64_t turn,
                               int amplitude_bits, Rounding rounding) {
    // Searches and studies read hundreds of designs that have the same few tables.
    constexpr std::size_t most_kept = 4;
    const auto key = std::tuple(rows, first, step, turn, amplitude_bits, rounding);
    thread_local std::deque<std::pair<std::decay_t<decltype(key)>, std::vector<Factor>>> kept;
    for (const auto& [its_key, table] : kept) {
        if (its_key == key) return table;
    }
    const long double peak = std::ldexp(1.0L, amplitude_bits - 1) - 1;
    std::vector<Factor> table(rows);
    for (std::int64_t k = 0; k < static_cast<std::int64_t>(rows); ++k) {
        const std::int64_t part = first + k * step;
        table[k] = {static_cast<int>(round_real(peak * cosine(part, turn), rounding)),
                    static_cast<int>(round_real(peak * cosine(4 * part - turn, 4 * turn), rounding))};
    }
    if (kept.size() == most_kept) kept.pop_front();
    kept.emplace_back(key, table);
    return table;
}

std::vector<Factor> read_table(const Field& table, Surroundings& surroundings) {
    std::vector<Factor> rows;
    if (table.is_text()) {
        const std::string path = surroundings.file_named(table);
        try {
            rows = read_table_file(path);
        } catch (const Error& error) {
            table.fail(error.what());
        }
        std::string text;
        for (const auto [c, s] : rows) text += fmt::format("{}[{}, {}]", text.empty() ? "" : ", ", c, s);
        surroundings.store("table", '[' + text + ']');
    } else {
        for (const auto& entry : table.list(1, max_rows)) {
            const auto parts = entry.list(2, 2);
            rows.push_back(
                {parts[0].small_integer(~max_value, max_value), parts[1].small_integer(~max_value, max_value)});
        }
    }
    if (std::all_of(rows.begin(), rows.end(), [](Factor f) { return f.c == 0 && f.s == 0; })) {
        table.fail("all zeros would make every output 0; give a row a value");
    }
    return rows;
}

int amplitude_bits_of(const std::vector<Factor>& table) {
    int most = 0;
    for (const auto [c, s] : table) most = std::max({most, c, ~c, s, ~s});
    return 1 + ceil_log2(static_cast<std::uint64_t>(most) + 1);
}

bool turns_backwards(const std::vector<Factor>& table) {
    double area = 0;
    for (std::size_t k = 0; k < table.size(); ++k) {
        const Factor a = table[k];
        const Factor b = table[(k + table.size() / 4) % table.size()];
        area += static_cast<double>(a.c) * b.s - static_cast<double>(a.s) * b.c;
    }
    return area < 0;
}

bool has_quarter_symmetry(const std::vector<Factor>& table) {
    const std::size_t rows = table.size();
    if (rows % 4 != 0) return false;
    // A quarter of the rows later, each factor has turned by 90 degrees, one way or the other.
    const int way = turns_backwards(table) ? -1 : 1;
    bool mirrors_on_a_row = true;
    bool mirrors_between_rows = true;
    for (std::size_t k = 0; k < rows; ++k) {
        const Factor later = table[(k + rows / 4) % rows];
        if (later.c != -way * table[k].s || later.s != way * table[k].c) return false;
        mirrors_on_a_row &= table[(rows - k) % rows].c == table[k].c;
        mirrors_between_rows &= table[rows - 1 - k].c == table[k].c;
    }
    return mirrors_on_a_row || mirrors_between_rows;
}

}  // namespace qddc
