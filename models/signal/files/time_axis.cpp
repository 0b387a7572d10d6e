#include "signal/files/time_axis.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "signal/files/text_fields.h"
#include "signal/files/text_number.h"
#include "signal/files/units.h"

namespace qddc {
namespace {

bool is_time_word(const std::string& word) {
    return is_one_of(word, {"time", "timestamp", "t"});
}

std::optional<double> unit_in_name(std::string_view name) {
    if (const auto unit = bracketed(name); unit && seconds_in(*unit)) return seconds_in(*unit);
    const auto words = words_of(name.substr(0, name.find_first_of("([{<")));
    // Anywhere but at the end, as in s_axis_tdata, a word is a unit only if it follows a word for time.
    bool after_time = false;
    for (std::size_t n = 0; n < words.size(); ++n) {
        const bool multiple = n > 0 && words[n - 1].size() > 1 && is_digit(words[n - 1][0]);
        const auto unit = seconds_in(words[n]);
        if (unit && !multiple && (after_time || n + 1 == words.size())) return unit;
        after_time |= is_time_word(words[n]);
    }
    return std::nullopt;
}

}  // namespace

std::optional<double> axis_value(std::string_view cell) {
    const auto number = real_of(cell);
    return number ? number : time_of(cell);
}

bool named_time(const ColumnNames& names) {
    return mentions(names, {"time", "timestamp"}) ||
           std::any_of(names.begin(), names.end(), [](const auto& name) { return lower_case(name) == "t"; });
}

std::optional<double> time_unit_in(const ColumnNames& names) {
    for (auto name = names.rbegin(); name != names.rend(); ++name) {
        if (const auto unit = unit_in_name(*name)) return unit;
    }
    return std::nullopt;
}

bool named_time_alone(const ColumnNames& names) {
    if (names.empty() || bracketed(names.back())) return false;
    auto words = words_of(names.back());
    while (!words.empty() && (is_digit(words.back()[0]) || is_one_of(words.back(), {"stamp", "axis", "base", "value"})))
        words.pop_back();
    return !words.empty() && is_time_word(words.back());
}

std::size_t stalls(const std::vector<double>& values) {
    std::size_t count = 0;
    for (std::size_t n = 1; n < values.size(); ++n) count += values[n] > values[n - 1] ? 0 : 1;
    return count;
}

bool climbs(const std::vector<double>& values) {
    const auto falls = [](double before, double after) { return !(after >= before); };
    return !values.empty() && values.back() > values.front() &&
           std::adjacent_find(values.begin(), values.end(), falls) == values.end();
}

bool is_straight(const std::vector<double>& values) {
    const double slope = (values.back() - values.front()) / static_cast<double>(values.size() - 1);
    double least_rise = HUGE_VAL, farthest = 0;
    for (std::size_t n = 1; n < values.size(); ++n) {
        if (values[n] > values[n - 1]) least_rise = std::min(least_rise, values[n] - values[n - 1]);
        farthest = std::max(farthest, std::abs(values[n] - values.front() - slope * static_cast<double>(n)));
    }
    return farthest <= 2 * least_rise && 8 * least_rise <= values.back() - values.front();
}

std::optional<double> even_rate(const std::vector<double>& times, double unit_s) {
    if (times.size() < 2) return std::nullopt;
    const double span = times.back() - times.front();
    const double step = span / static_cast<double>(times.size() - 1);
    double jitter = 0;
    for (std::size_t n = 1; n < times.size(); ++n) {
        const double error = std::abs(times[n] - times[n - 1] - step);
        if (!(error <= 0.25 * step)) return std::nullopt;
        jitter = std::max(jitter, error);
    }
    const double rate_hz = 1 / (step * unit_s);
    if (!std::isnormal(rate_hz)) return std::nullopt;
    // Digits that come only from the rounding of the times are left out.
    const double rounded_hz = real_of(fmt::format("{:.6g}", rate_hz)).value_or(rate_hz);
    return std::abs(rounded_hz / rate_hz - 1) <= 2 * jitter / span + 1e-14 ? rounded_hz : rate_hz;
}

StepWatch::StepWatch(std::size_t column, const std::vector<double>& first_values)
    : column_(column), least_step_(-HUGE_VAL), greatest_step_(HUGE_VAL) {
    std::vector<double> steps;
    for (std::size_t n = 1; n < first_values.size(); ++n) {
        const double step = first_values[n] - first_values[n - 1];
        if (std::isfinite(step)) steps.push_back(step);
    }
    std::sort(steps.begin(), steps.end());
    const auto first_rise = std::upper_bound(steps.begin(), steps.end(), 0.0);
    if (first_rise == steps.end()) return;
    // Times with few digits take two different steps in turn, so all between the quartiles is usual.
    const auto quartile = [&](std::size_t k) { return steps[(steps.size() - 1) * k / 4]; };
    const double margin = std::max(quartile(2), *first_rise) / 2;
    least_step_ = quartile(1) - margin;
    greatest_step_ = std::max(quartile(3), *first_rise) + margin;
}

void StepWatch::follow(double value, std::uint64_t line) {
    const auto previous = std::exchange(previous_, value);
    if (!previous) return;
    const double step = value - *previous;
    if ((step >= least_step_ && step <= greatest_step_) || breaks_++ > 0) return;
    first_break_line_ = line;
    first_break_step_ = step;
}

std::optional<Warning> StepWatch::warning(const std::string& file) const {
    if (breaks_ == 0) return std::nullopt;
    const char* cause = first_break_step_ > greatest_step_ ? "jumps, so rows may be missing"
                        : first_break_step_ < 0            ? "goes back, so another record may start"
                                                           : "lags, so a row may be there twice";
    const std::string more = breaks_ > 1 ? fmt::format(" (the first of {} uneven steps)", breaks_) : "";
    return Warning{"uneven-times", fmt::format("{}:{}: column {} {}{}; the samples were read as evenly spaced", file,
                                               first_break_line_, column_ + 1, cause, more)};
}

}  // namespace qddc
