#include "signal/files/stated_rate.h"

#include "signal/files/text_fields.h"
#include "signal/files/text_number.h"
#include "signal/files/units.h"

namespace qddc {
namespace {

using UnitReader = std::optional<double> (*)(std::string_view);

/// What follows `start` in a key, if the key starts so, whatever its case and punctuation.
std::optional<std::string_view> after(std::string_view key, std::string_view start) {
    const std::string lower = lower_case(key);
    std::size_t at = 0;
    for (const char letter : start) {
        at = lower.find_first_of("abcdefghijklmnopqrstuvwxyz0123456789", at);
        if (at == lower.npos || lower[at++] != letter) return std::nullopt;
    }
    return key.substr(at);
}

/// The unit in what follows a key's name, as in " (kHz)=" or "_khz". It is 1 if nothing there could be a unit.
std::optional<double> key_unit(std::string_view rest, UnitReader read) {
    if (const auto unit = bracketed(rest)) return read(*unit);
    std::string unit;
    for (const auto& word : words_of(rest)) {
        if (!is_digit(word[0]) && !is_one_of(word, {"in", "ch", "channel", "adc", "x", "value"})) unit += word;
    }
    if (unit.empty()) return 1;
    const std::size_t first = rest.find_first_not_of(" _/,"), last = rest.find_last_not_of(" =:");
    if (const auto as_written = read(rest.substr(first, last + 1 - first))) return as_written;
    return read(unit);
}

/// The unit after a value, where a remark may follow it.
std::optional<double> value_unit(std::string_view text, UnitReader read) {
    text = trimmed(text.substr(std::min(text.find_first_not_of("([ "), text.size())));
    text = trimmed(text.substr(0, text.find_first_of(",;\t\"()[]")));
    if (const auto whole = read(text)) return whole;
    return read(text.substr(0, text.find_first_of(" .")));
}

}  // namespace

std::optional<double> stated_rate(std::string_view key, std::string_view value) {
    const auto [digits, rest] = number_and_unit(value);
    const auto number = real_of(digits);
    if (!number || *number < 1e-30 || *number > 1e30 || could_be_grouped(digits, ',')) return std::nullopt;

    const auto quantity = [&, unit_text = rest](Words names, UnitReader read) -> std::optional<double> {
        for (const auto name : names) {
            const auto key_rest = after(key, name);
            if (!key_rest) continue;
            const auto unit = words_of(unit_text).empty() ? key_unit(*key_rest, read) : value_unit(unit_text, read);
            return unit ? std::optional(*number * *unit) : std::nullopt;
        }
        return std::nullopt;
    };
    if (const auto interval =
            quantity({"deltax", "xdelta", "increment", "sampleinterval", "samplinginterval"}, seconds_in))
        return rate_of_interval(*interval);
    return quantity(
        {"samplerate", "samplingrate", "samplingfrequency", "samplefrequency", "samplingfreq", "samplefreq"}, hertz_in);
}

std::optional<double> stated_rate(const std::vector<std::string_view>& cells) {
    if (cells.size() < 2) return std::nullopt;
    const bool unit_follows = cells.size() > 2 && real_of(cells[1]) && !real_of(cells[2]) &&
                              (cells.size() == 3 || seconds_in(cells[2]) || hertz_in(cells[2]));
    return stated_rate(cells[0], std::string(cells[1]) + (unit_follows ? " " + std::string(cells[2]) : ""));
}

}  // namespace qddc
