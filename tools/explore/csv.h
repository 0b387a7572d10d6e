#pragma once

#include <set>
#include <string>
#include <vector>

// CSV as qddc writes it, and as a spreadsheet of any country saves it again.

namespace qddc {

/// One line of text that no spreadsheet takes for a formula.
std::string text_cell(const std::string& text);

/// Splits a row at commas, semicolons or tabs. Its first cell must hold none of them.
std::vector<std::string> cells_of(const std::string& row);

/// Whether a number such as "1,580" or "1.580" could as well be a whole one with its thousands set apart.
bool could_be_grouped(const std::string& cell);

/// What a file shows of the mark that it puts before decimals.
class DecimalMark {
public:
    void learn_from(const std::string& row);

    /// Whether a cell that could be grouped is a fraction, by all that the file shows.
    bool shows_fraction(const std::string& cell) const;

private:
    std::set<char> seen_;  ///< In the numbers that can be read in only one way.
    char separator_ = ',';
};

}  // namespace qddc
