#include "explore/formula.h"

#include <fmt/core.h>
#include <qddc/error.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "text/text_file.h"

namespace qddc {
namespace {

constexpr std::size_t max_characters = 1000;

/// Works a formula out as it reads it.
class Calculator {
public:
    Calculator(std::string_view formula, const KeyReader& value_of) : rest_(formula), value_of_(value_of) {}

    double whole() {
        const double value = sum();
        if (!rest_.empty()) refuse("+, -, * or /");
        return value;
    }

private:
    double sum() {
        double value = product();
        while (const char sign = take("+-")) value += sign == '+' ? product() : -product();
        return value;
    }

    double product() {
        double value = operand();
        while (const char sign = take("*/")) value = sign == '*' ? value * operand() : value / operand();
        return value;
    }

    double operand() {
        if (take("-")) return -operand();
        if (!take("(")) return rest_.find_first_of("0123456789") == 0 ? number() : key();
        const double value = sum();
        if (!take(")")) refuse("a closing bracket");
        return value;
    }

    double number() {
        double value = 0;
        const auto read = std::from_chars(rest_.data(), rest_.data() + rest_.size(), value);
        if (read.ec != std::errc()) refuse("a smaller number");
        rest_.remove_prefix(static_cast<std::size_t>(read.ptr - rest_.data()));
        return value;
    }

    double key() {
        const std::string name(rest_.substr(0, rest_.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_.[]")));
        if (name.empty()) refuse("a number or a key");
        rest_.remove_prefix(name.size());
        return value_of_(name);
    }

    /// Passes over blanks. Then takes the next character if it is one of `symbols`, and otherwise gives 0.
    char take(std::string_view symbols) {
        rest_.remove_prefix(std::min(rest_.find_first_not_of(' '), rest_.size()));
        if (rest_.find_first_of(symbols) != 0) return 0;
        const char symbol = rest_.front();
        rest_.remove_prefix(1);
        return symbol;
    }

    [[noreturn]] void refuse(const char* wanted) const {
        throw Error(fmt::format("the formula needs {} {}; write one like \"64 / cic.decimation\"", wanted,
                                rest_.empty() ? "at its end" : "at " + excerpt(rest_)));
    }

    std::string_view rest_;
    const KeyReader& value_of_;
};

}  // namespace

double formula_value(const std::string& formula, const KeyReader& value_of) {
    if (formula.size() > max_characters)
        throw Error(fmt::format("the formula has more than {} characters; shorten it", max_characters));
    const double value = Calculator(formula, value_of).whole();
    if (!std::isfinite(value))
        throw Error("the formula divides by 0, or overflows; leave such values out of the sweep");
    return value;
}

}  // namespace qddc
