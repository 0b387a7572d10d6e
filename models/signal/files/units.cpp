#include "signal/files/units.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "signal/files/text_fields.h"
#include "signal/files/text_number.h"

namespace qddc {
namespace {

using Prefixes = std::map<std::string, double>;
using Bases = std::set<std::string, std::less<>>;

/// The factor of the prefix that stands before one of `bases`. Case and blanks do not count.
std::optional<double> prefix_in(std::string_view unit, const Prefixes& prefixes, const Bases& bases) {
    std::string text = lower_case(trimmed(unit));
    text.erase(std::remove(text.begin(), text.end(), ' '), text.end());
    for (const auto& [prefix, factor] : prefixes) {
        if (starts_with(text, prefix) && bases.count(std::string_view(text).substr(prefix.size())) > 0) return factor;
    }
    return std::nullopt;
}

}  // namespace

std::optional<double> seconds_in(std::string_view unit) {
    // The micro sign is here in Latin-1, in UTF-8, and as the Greek letter.
    static const Prefixes prefixes = {{"", 1},        {"m", 1e-3},     {"milli", 1e-3}, {"u", 1e-6}, {"micro", 1e-6},
                                      {"\xB5", 1e-6}, {"µ", 1e-6},     {"μ", 1e-6},     {"n", 1e-9}, {"nano", 1e-9},
                                      {"p", 1e-12},   {"pico", 1e-12}, {"femto", 1e-15}};
    static const Bases bases = {"s", "sec", "secs", "second", "seconds"};
    static const Prefixes long_units = {{"minute", 60}, {"hour", 3600}};
    if (const auto seconds = prefix_in(unit, prefixes, bases)) return seconds;
    return prefix_in(unit, long_units, {"", "s"});
}

std::optional<double> hertz_in(std::string_view unit) {
    static const Prefixes prefixes = {{"", 1},       {"k", 1e3}, {"kilo", 1e3}, {"m", 1e6},
                                      {"mega", 1e6}, {"g", 1e9}, {"giga", 1e9}};
    static const Bases bases = [] {
        Bases all = {"hz", "hertz", "sps", "sa", "samples", "1/s"};
        for (const std::string samples : {"s", "sa", "samp", "samps", "sample", "samples", "spl"}) {
            for (const char* per_second : {"/s", "/sec", "/second", "persec", "persecond"})
                all.insert(samples + per_second);
        }
        return all;
    }();
    // Here alone the case tells a small unit from a large one.
    if (unit == "mHz") return 1e-3;
    if (unit == "kS" || unit == "KS" || unit == "MS" || unit == "GS") return prefix_in(unit, prefixes, {"s"});
    return prefix_in(unit, prefixes, bases);
}

double rate_of_interval(double interval_s) {
    return real_of(fmt::format("{:.15g}", 1 / interval_s)).value_or(1 / interval_s);
}

std::optional<std::string_view> bracketed(std::string_view name) {
    const std::size_t open = name.find_last_of("([{<");
    if (open == name.npos) return std::nullopt;
    const std::string_view inside = trimmed(name.substr(open + 1, name.find_first_of(")]}>", open) - open - 1));
    return inside.substr(starts_with(inside, "in ") ? 3 : 0);
}

std::pair<std::string_view, std::string_view> number_and_unit(std::string_view text) {
    const std::string_view number = text.substr(0, text.find_first_not_of("0123456789.,eE+-"));
    return {number, trimmed(text.substr(number.size()))};
}

std::optional<double> time_of(std::string_view text) {
    const auto [digits, unit] = number_and_unit(text);
    if (digits.empty() || unit.empty()) return std::nullopt;
    const auto number = real_of(digits), seconds = seconds_in(unit);
    return number && seconds ? std::optional(*number * *seconds) : std::nullopt;
}

}  // namespace qddc
