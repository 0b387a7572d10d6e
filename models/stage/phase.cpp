#include "stage/phase.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "stage/rounding.h"
#include "text/text_file.h"

namespace qddc {
namespace {

constexpr double max_shift_hz = 1e13;
constexpr std::int64_t max_denominator = 65536;

/// `fallback` for no text at all.
std::optional<std::int64_t> whole_number(std::string_view text, std::int64_t fallback) {
    std::uint32_t value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (text.empty()) return fallback;
    return error == std::errc() && end == text.data() + text.size() ? std::optional<std::int64_t>(value) : std::nullopt;
}

std::uint64_t read_angle(const Field& field, const Phase& phase) {
    const std::int64_t turn = std::int64_t{1} << phase.bits;
    return phase.within_turn(static_cast<std::uint64_t>(field.integer(-turn / 2, turn - 1, 0)));
}

}  // namespace

double Phase::turns() const {
    const double share = std::ldexp(static_cast<double>(step), -bits);
    return share < 0.5 ? share : share - 1;
}

double Phase::truncation_gain(int kept_bits) const {
    const double rows = std::ldexp(1.0, kept_bits);
    const auto phases = static_cast<double>(period());
    return phases <= rows ? 1 : rows * std::sin(M_PI / rows) / (phases * std::sin(M_PI / phases));
}

std::string shift_text(const Setting& shift) {
    const auto* text = std::get_if<std::string>(&shift.value);
    std::string name = text != nullptr ? folded(*text) : "";
    name.erase(std::remove(name.begin(), name.end(), ' '), name.end());
    return name;
}

std::optional<RateFraction> read_rate_fraction(const Field& shift) {
    const std::string text = shift_text(shift.setting());
    if (text == "none") return RateFraction{};
    const std::size_t fs = text.find("fs");
    if (fs == std::string::npos) return std::nullopt;
    if (text == "fs/4") shift.fail(R"(Fs/4 needs a direction; write "-fs/4" to move +Fs/4 down to DC, or "+fs/4")");

    std::string_view before = std::string_view(text).substr(0, fs);
    if (text[0] == '-' || text[0] == '+') before.remove_prefix(1);
    if (before.size() > 1 && before.back() == '*') before.remove_suffix(1);
    const auto p = whole_number(before, 1);
    const auto q = text.compare(fs, 3, "fs/") == 0 ? whole_number(std::string_view(text).substr(fs + 3), 0) : 0;
    if (!p || !q || *q == 0) {
        shift.fail(excerpt(text) + R"( is not known; use "-fs/4", a fraction such as "-7fs/33", or a frequency)");
    }
    if (*q > max_denominator) {
        shift.fail(fmt::format("a denominator of {} is past the limit of {}; give a frequency", *q, max_denominator));
    }
    return RateFraction{text[0] == '-' ? -*p : *p, *q};
}

long double read_turns(const Field& shift, double rate_hz) {
    if (const auto fraction = read_rate_fraction(shift))
        return std::remainder(static_cast<long double>(fraction->p % fraction->q) / fraction->q, 1.0L);
    return std::remainder(shift.quantity(Unit::hertz, -max_shift_hz, max_shift_hz) / (rate_hz * 1.0L), 1.0L);
}

std::vector<Field> tunings(const Field& table, int input_streams) {
    const Field key = table[table["phase_step"] ? "phase_step" : "shift"];
    if (!key.is_list()) return {key};
    auto entries = key.list(1, max_streams);
    if (input_streams > 1 && entries.size() != static_cast<std::size_t>(input_streams)) {
        key.fail(fmt::format("has {} entries for {} streams; give one for each stream, or one value for all",
                             entries.size(), input_streams));
    }
    return entries;
}

std::uint64_t read_start_phase(const Field& table) {
    return static_cast<std::uint64_t>(table["start_phase"].integer(0, std::int64_t{1} << 48, 0));
}

Phase read_phase(const Field& table, const Field& tuning, double rate_hz) {
    Phase phase;
    phase.bits = table["phase_bits"].small_integer(2, 48, phase.bits);
    phase.offset = read_angle(table["phase_offset"], phase);
    phase.start = read_start_phase(table);
    phase.step = table["phase_step"] ? read_angle(tuning, phase)
                                     : phase.within_turn(static_cast<std::uint64_t>(
                                           std::llround(std::ldexp(read_turns(tuning, rate_hz), phase.bits))));
    return phase;
}

Change phase_step_key(const std::vector<Phase>& phases) {
    std::vector<std::uint64_t> steps(phases.size());
    std::transform(phases.begin(), phases.end(), steps.begin(), [](const Phase& phase) { return phase.step; });
    return {"phase_step", steps.size() == 1 ? std::to_string(steps[0]) : fmt::format("[{}]", fmt::join(steps, ", "))};
}

void add_phase_neighbours(const Phase& phase, double rate_hz, Neighbours& neighbours) {
    Changes& changes = neighbours.gross;
    changes.to("shift", fmt::format("{}", -phase.turns() * rate_hz));
    changes.around("start_phase", static_cast<std::int64_t>(phase.start), 128);
    changes.around("phase_bits", phase.bits, 2);
    changes.around("phase_step", static_cast<std::int64_t>(phase.step), 1);
    const auto offset_by = [&](std::uint64_t angle) {
        changes.to("phase_offset", std::to_string(phase.within_turn(phase.offset + angle)));
    };
    for (std::uint64_t quarters = 1; quarters < 4; ++quarters) offset_by(quarters << (phase.bits - 2));
    // A start before sample 0, which start_phase cannot say.
    for (std::uint64_t early = phase.start + 1; early <= 128; ++early) offset_by(-early * phase.step);
}

std::int64_t round_real(long double value, Rounding rounding) {
    const long double below = std::floor(value);
    const long double rest = value - below;
    const int quarters = rest == 0 ? 0 : rest < 0.5L ? 1 : rest == 0.5L ? 2 : 3;
    return shift_rounded(4 * static_cast<std::int64_t>(below) + quarters, 2, rounding);
}

}  // namespace qddc
