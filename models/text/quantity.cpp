#include "text/quantity.h"

#include <fmt/core.h>
#include <qddc/error.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>
#include <optional>

#include "text/text_file.h"

namespace qddc {
namespace {

/// The power of ten that a unit in lower case stands for.
std::optional<int> exponent_of(const std::string& symbol, Unit unit) {
    static const std::map<std::string, int> multiples = {{"", 0}, {"k", 3}, {"m", 6}, {"g", 9}, {"t", 12}};
    static const std::map<std::string, int> fractions = {{"", 0},        {"m", -3}, {"u", -6},  {"\u00B5", -6},
                                                         {"\u03BC", -6}, {"n", -9}, {"p", -12}, {"f", -15}};
    const auto with_base = [&](const auto& prefixes, std::initializer_list<const char*> bases) -> std::optional<int> {
        for (const auto& [prefix, exponent] : prefixes) {
            for (const char* base : bases) {
                if (symbol == prefix + base) return exponent;
            }
        }
        return std::nullopt;
    };
    if (symbol.empty()) return 0;
    if (unit == Unit::hertz) return with_base(multiples, {"hz", "sps", "s/s", "sa/s", ""});
    if (unit == Unit::seconds) return with_base(fractions, {"s", "sec"});
    return std::nullopt;
}

/// Turns a decimal comma into a point, unless it could as well separate thousands.
void settle_comma(std::string& digits, std::string_view text) {
    const std::size_t comma = digits.find(',');
    if (comma == std::string::npos) return;
    const bool could_group = digits.size() - comma == 4 && digits.find_first_of("123456789") < comma;
    if (could_group || digits.find_first_of(",.", comma + 1) != std::string::npos || digits.find('.') < comma) {
        throw Error(fmt::format("the comma in {} could separate thousands or decimals; use only a decimal point",
                                excerpt(text)));
    }
    digits[comma] = '.';
}

std::string with_prefix(double value, const char* base, int digits) {
    static constexpr const char* prefixes[] = {"f", "p", "n", "u", "m", "", "k", "M", "G", "T"};
    if (value == 0 || !std::isfinite(value)) return fmt::format("{} {}", std::abs(value), base);
    const int lowest = base[0] == 'H' ? 0 : -5;
    const int highest = base[0] == 'H' ? 4 : 0;
    const int group = std::clamp(static_cast<int>(std::floor(std::log10(std::abs(value)) / 3 + 1e-9)), lowest, highest);
    return fmt::format("{:.{}g} {}{}", value / std::pow(1000.0, group), digits, prefixes[group + 5], base);
}

}  // namespace

double parse_quantity(std::string_view text, Unit unit) {
    const std::string lower = folded(plain_text(text));
    const std::size_t start = lower.rfind('+', 0) == 0 ? 1 : 0;
    std::size_t end = std::min(lower.find_first_not_of("-0123456789.,", start), lower.size());
    std::string digits = lower.substr(start, end - start);
    settle_comma(digits, text);

    short written_exponent = 0;
    if (end + 1 < lower.size() && lower[end] == 'e') {
        const char* first = lower.data() + end + (lower[end + 1] == '+' ? 2 : 1);
        const auto read = std::from_chars(first, lower.data() + lower.size(), written_exponent);
        if (read.ec == std::errc()) end = static_cast<std::size_t>(read.ptr - lower.data());
    }
    if (unit == Unit::hertz && text.find("mHz") != std::string_view::npos) {
        throw Error(fmt::format("{} says millihertz; write MHz, or the value in Hz", excerpt(text)));
    }
    if (const auto exponent = exponent_of(folded(lower.substr(end)), unit)) {
        const std::string number = fmt::format("{}e{}", digits, written_exponent + *exponent);
        double value = 0;
        const auto read = std::from_chars(number.data(), number.data() + number.size(), value);
        if (read.ec == std::errc() && read.ptr == number.data() + number.size()) return value;
    }
    const char* wanted = unit == Unit::hertz ? "a frequency; write one like \"245.76 MHz\" (Hz, kHz, MHz, GHz, MSPS)"
                         : unit == Unit::seconds ? "a time; write one like \"5 us\" (s, ms, us, ns, ps, fs)"
                                                 : "a number; write one like 1.5, with no unit";
    throw Error(fmt::format("{} is not {}", excerpt(text), wanted));
}

std::string format_hz(double hz, int digits) {
    return with_prefix(hz, "Hz", digits);
}

std::string format_seconds(double seconds, int digits) {
    return with_prefix(seconds, "s", digits);
}

}  // namespace qddc
