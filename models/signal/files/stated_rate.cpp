#include "signal/files/stated_rate.h"

#include <map>

#include "signal/files/text_fields.h"
#include "signal/files/text_number.h"

namespace qddc {
namespace {

using Units = std::map<std::string, double>;

const Units time_units = {{"s", 1},     {"sec", 1},   {"second", 1}, {"seconds", 1}, {"ms", 1e-3},
                          {"us", 1e-6}, {"µs", 1e-6}, {"μs", 1e-6},  {"ns", 1e-9},   {"ps", 1e-12}};

/// The first word of "MS/s" or "MSa/s" is enough.
const Units rate_units = {{"hz", 1},    {"sps", 1},    {"s", 1},     {"sa", 1},     {"khz", 1e3}, {"ksps", 1e3},
                          {"ks", 1e3},  {"ksa", 1e3},  {"mhz", 1e6}, {"msps", 1e6}, {"ms", 1e6},  {"msa", 1e6},
                          {"ghz", 1e9}, {"gsps", 1e9}, {"gs", 1e9},  {"gsa", 1e9}};

std::optional<double> unit_in(std::string_view text, const Units& units) {
    for (const auto& word : words_of(text)) {
        if (const auto found = units.find(word); found != units.end()) return found->second;
    }
    return std::nullopt;
}

}  // namespace

std::optional<double> time_unit_in(std::string_view name) {
    return unit_in(name, time_units);
}

std::optional<double> stated_rate(std::string_view key, std::string_view value) {
    const std::string_view digits = value.substr(0, value.find_first_not_of("0123456789.,eE+-"));
    const auto number = real_of(digits);
    if (!number || *number < 1e-30 || *number > 1e30) return std::nullopt;
    std::string name;
    for (const auto& word : words_of(key)) name += word;

    // A value such as "2.5M" or "1 000" has no rate unless what follows its digits is a known unit.
    const auto unit = [&, after = trimmed(value.substr(digits.size()))](const Units& units) {
        const auto words = words_of(after);
        if (words.empty()) return std::optional(unit_in(key, units).value_or(1));
        return unit_in(words[0], units);
    };
    for (const auto* rate : {"samplerate", "samplingrate", "samplingfreq", "samplefreq"}) {
        if (starts_with(name, rate) && unit(rate_units)) return *number * *unit(rate_units);
    }
    for (const auto* interval : {"deltax", "xdelta", "increment", "sampleinterval", "samplinginterval"}) {
        if (starts_with(name, interval) && unit(time_units)) return 1 / (*number * *unit(time_units));
    }
    return std::nullopt;
}

}  // namespace qddc
