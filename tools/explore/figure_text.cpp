#include "explore/figure_text.h"

#include <fmt/core.h>

#include <cmath>

namespace qddc {
namespace {

constexpr int exact_digits = 14;

bool ends_in(std::string_view name, std::string_view end) {
    return name.size() > end.size() && name.substr(name.size() - end.size()) == end;
}

/// "dBc" and its kin, or null for a metric that is not in decibels.
const char* decibel_unit(const std::string& metric) {
    static constexpr std::pair<const char*, const char*> units[] = {
        {"_db", "dB"}, {".db", "dB"}, {"_dbc", "dBc"}, {"_dbfs", "dBFS"}, {"_dbfs_hz", "dBFS/Hz"}};
    for (const auto& [end, unit] : units) {
        if (ends_in(metric, end)) return unit;
    }
    return nullptr;
}

/// Two decimals, or three digits of a value below 1.
std::string fraction_text(double value) {
    return std::abs(value) < 1 ? fmt::format("{:.3g}", value) : fmt::format("{:.2f}", value);
}

}  // namespace

Unit unit_of(const std::string& metric) {
    if (ends_in(metric, "_s")) return Unit::seconds;
    return ends_in(metric, "_hz") && decibel_unit(metric) == nullptr ? Unit::hertz : Unit::none;
}

std::string figure_text(const std::string& metric, double value) {
    if (std::isnan(value)) return "-";
    if (std::isinf(value)) return "none";
    if (unit_of(metric) == Unit::seconds) return format_seconds(value);
    if (unit_of(metric) == Unit::hertz) return format_hz(value);
    // A gain of exactly 1 comes out of the arithmetic as 1e-15 dB or so.
    if (const char* unit = decibel_unit(metric)) return fraction_text(std::abs(value) < 1e-12 ? 0 : value) + ' ' + unit;
    if (ends_in(metric, ".percent")) return fraction_text(value) + '%';
    return value == std::floor(value) ? fmt::format("{:.0f}", value) : fraction_text(value);
}

std::string exact_text(double value, Unit unit) {
    if (unit == Unit::hertz) return format_hz(value, exact_digits);
    return unit == Unit::seconds ? format_seconds(value, exact_digits) : fmt::format("{:.{}g}", value, exact_digits);
}

}  // namespace qddc
