#include "signal/files/column_roles.h"

#include "signal/files/text_number.h"
#include "signal/files/time_axis.h"
#include "signal/files/units.h"

namespace qddc {
namespace {

bool is_vivado_counter(const ColumnNames& names) {
    return std::any_of(names.begin(), names.end(), [](const std::string& name) {
        const auto words = words_of(name);
        return words.size() == 3 && words[0] == "sample" && words[1] == "in" &&
               is_one_of(words[2], {"buffer", "window"});
    });
}

bool is_vivado(const TableHead& head) {
    return !head.syntax().radixes.empty() || is_vivado_counter(head.names()[0]);
}

bool is_valid_flag(const TableHead& head, std::size_t c) {
    const ColumnNames& names = head.names()[c];
    const bool active_low = mentions(names, {"n", "b", "not"});
    return mentions(names, {"valid", "tvalid", "vld", "ready", "tready", "rdy"}) && !active_low &&
           head.count(c, [](auto f) { return f.size() == 1 && !contains("23456789", f); }) == head.rows();
}

bool holds_values(const TableHead& head, std::size_t c) {
    const TableSyntax& syntax = head.syntax();
    if (!syntax.radixes.empty()) return syntax.radixes[c] != 0;
    // A logic analyser's probe is a value even in a radix that has not been given yet.
    const bool probe = is_vivado(head) || is_signal_tap(head);
    const auto is_value = [&](auto f) { return syntax.is_value(f) || (probe && is_pattern(f, 16)); };
    return 2 * head.count(c, is_value) >= head.rows() || holds_complex(head, c);
}

/// Whether a column is called data[3], and another data[7..0].
bool is_bit_of_a_bus(const std::vector<ColumnNames>& names, std::size_t c) {
    if (names[c].empty() || bus_bits(names[c]) > 0 || !contains(names[c][0], "[")) return false;
    const std::string_view stem = std::string_view(names[c][0]).substr(0, names[c][0].rfind('[') + 1);
    return std::any_of(names.begin(), names.end(), [&](const ColumnNames& other) {
        return !other.empty() && starts_with(other[0], stem) && bus_bits(other) > 0;
    });
}

bool has_unit_in_cells(const TableHead& head, std::size_t c) {
    return 2 * head.count(c, [](auto f) { return time_of(f).has_value(); }) > head.rows();
}

std::optional<Role> axis_role(const TableHead& head, std::size_t c) {
    const ColumnNames& names = head.names()[c];
    if (is_vivado_counter(names)) return mentions(names, {"window"}) ? Role::window_index : Role::index;
    if (!head.syntax().radixes.empty()) return std::nullopt;
    const std::vector<double> values = head.axis_values(c);
    if (climbs(values) && (named_time(names) || time_unit_in(names) || has_unit_in_cells(head, c))) return Role::time;
    if (!mentions(names, {"time", "timestamp", "t", "index", "idx", "sequence", "cycle", "n"})) return std::nullopt;
    if (4 * stalls(values) >= head.rows()) return std::nullopt;
    return mentions(names, {"time", "timestamp", "t"}) ? Role::time : Role::index;
}

Role role_of(const TableHead& head, std::size_t c) {
    if (head.syntax().columns > 1 && is_valid_flag(head, c)) return Role::valid_flag;
    if (const auto role = axis_role(head, c)) return *role;
    if (is_vivado(head) && mentions(head.names()[c], {"trigger"})) return Role::other;
    return holds_values(head, c) && !is_bit_of_a_bus(head.names(), c) ? Role::values : Role::other;
}

}  // namespace

std::vector<Role> roles_of(const TableHead& head) {
    std::vector<Role> roles;
    for (std::size_t c = 0; c < head.syntax().columns; ++c) roles.push_back(role_of(head, c));
    // If nothing else could be the samples, a last column such as data_s is a ramp, and "s" no unit.
    if (std::count(roles.begin(), roles.end(), Role::values) == 0 && roles.back() == Role::time &&
        !mentions(head.names().back(), {"time", "timestamp", "t"}) && holds_values(head, roles.size() - 1)) {
        roles.back() = Role::values;
    }
    return roles;
}

std::optional<double> time_rate(const TableHead& head, std::size_t c) {
    const ColumnNames& names = head.names()[c];
    const std::vector<double> times = head.axis_values(c);
    const auto per_unit = even_rate(times, 1);
    if (!per_unit || has_unit_in_cells(head, c)) return per_unit;
    // Unless it is told the clock's period, Signal Tap counts samples and calls them nanoseconds.
    if (is_signal_tap(head) && *per_unit == 1) return std::nullopt;
    if (const auto unit_s = time_unit_in(names)) return even_rate(times, *unit_s);
    return named_time_alone(names) && *per_unit > 1 ? per_unit : std::nullopt;
}

bool holds_complex(const TableHead& head, std::size_t c) {
    return head.count(c, [](auto f) { return parse_complex(f).has_value(); }) > 0;
}

bool is_signal_tap(const TableHead& head) {
    const ColumnNames& first = head.names()[0];
    return !first.empty() && starts_with(lower_case(first.back()), "time unit");
}

}  // namespace qddc
