#include "explore/csv.h"

#include <algorithm>

namespace qddc {
namespace {

char separator_of(const std::string& row) {
    return row[std::min(row.find_first_of(",;\t"), row.size())];
}

/// The place of the only point or comma in a number such as "-12,5". No place, for any other cell.
std::size_t mark_in(const std::string& cell) {
    const std::size_t mark = cell.find_first_of(".,");
    const bool is_number = cell.find_first_not_of("0123456789+-.,eE") == std::string::npos;
    return is_number && mark == cell.find_last_of(".,") ? mark : std::string::npos;
}

}  // namespace

std::string text_cell(const std::string& text) {
    std::string cell = text.find_first_of("=+-@\t\r\n") == 0 ? "'" : "";
    for (const char c : text) cell += c == '"' ? "\"\"" : std::string(1, c == '\n' || c == '\r' ? ' ' : c);
    return cell.find_first_of(",;\t\"") == std::string::npos ? cell : '"' + cell + '"';
}

std::vector<std::string> cells_of(const std::string& row) {
    const char separator = separator_of(row);
    std::vector<std::string> cells(1);
    bool quoted = false;
    for (std::size_t at = 0; at < row.size(); ++at) {
        if (row[at] == '"' && !(quoted && row[at + 1] == '"')) {
            quoted = !quoted;
        } else if (row[at] == separator && !quoted) {
            cells.emplace_back();
        } else {
            cells.back() += row[row[at] == '"' ? at++ : at];
        }
    }
    return cells;
}

bool could_be_grouped(const std::string& cell) {
    const std::size_t mark = mark_in(cell);
    if (mark == std::string::npos || cell.size() - mark != 4 || cell.find_first_of("eE") != std::string::npos)
        return false;
    const std::size_t first = cell.find_first_not_of("+-");
    return first < mark && mark - first <= 3 && cell[first] != '0';
}

void DecimalMark::learn_from(const std::string& row) {
    separator_ = separator_of(row);
    for (const std::string& cell : cells_of(row)) {
        const std::size_t mark = mark_in(cell);
        if (mark != std::string::npos && !could_be_grouped(cell)) seen_.insert(cell[mark]);
    }
}

bool DecimalMark::shows_fraction(const std::string& cell) const {
    const char mark = cell[mark_in(cell)];
    if (!seen_.empty()) return seen_ == std::set{mark};
    // Commas part the cells where a point marks decimals, and semicolons where a comma does. qddc ends no fraction in
    // 0.
    return separator_ == (mark == '.' ? ',' : ';') && cell.back() != '0';
}

}  // namespace qddc
