#include "explore/study.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <functional>
#include <set>

#include "design/overrides.h"
#include "design/read.h"
#include "explore/figure_text.h"
#include "explore/metrics.h"
#include "text/field.h"
#include "text/text_file.h"

namespace qddc {
namespace {

constexpr std::size_t max_entries = 256;
constexpr double largest = 1e300;

using Entries = std::vector<std::pair<std::string, Field>>;

/// A table's entries by their paths, whether those are quoted ("cic.stages") or not. `is_leaf` knows the tables that
/// are values.
template <class IsLeaf>
void flatten(const Field& table, const std::string& prefix, const IsLeaf& is_leaf, Entries& entries) {
    if (!table) return;
    if (!table.setting().is_table()) table.fail("not a table; write it in [ ] on a line of its own");
    for (const auto& child : table.setting().children) {
        const std::string path = prefix + child.key;
        if (child.is_table() && !is_leaf(child)) {
            flatten(table[child.key], path + '.', is_leaf, entries);
        } else if (std::any_of(entries.begin(), entries.end(),
                               [&](const auto& entry) { return entry.first == path; })) {
            table[child.key].fail("given twice; remove one");
        } else if (entries.size() == max_entries) {
            table[child.key].fail(fmt::format("takes its table past {} keys; give fewer", max_entries));
        } else {
            entries.emplace_back(path, table[child.key]);
        }
    }
}

/// Whether a table holds a value that is neither a list nor a table, as a range and a limit do.
bool has_scalar(const Setting& table) {
    return table.children.empty() ||
           std::any_of(table.children.begin(), table.children.end(),
                       [](const Setting& child) { return !child.is_list() && !child.is_table(); });
}

bool is_inside(const std::string& key, const std::string& table) {
    return key.rfind(table + '.', 0) == 0 || key.rfind(table + '[', 0) == 0;
}

/// Whether an override, which `base` has had, sets, removes or contradicts a key.
bool replaces(const std::string& override_text, const std::string& key, const Setting& base) {
    const std::string given = override_key(override_text);
    if (given == key || is_inside(key, given)) return true;
    const std::size_t dot = given.find('.');
    const Setting* block = dot == std::string::npos ? nullptr : base.find(given.substr(0, dot));
    const Setting* setting = block == nullptr ? nullptr : block->find(given.substr(dot + 1));
    if (setting == nullptr) return false;
    const Words rivals = keys_replaced_by(*block, *setting);
    return std::any_of(rivals.begin(), rivals.end(), [&](std::string_view rival) {
        const std::string path = fmt::format("{}.{}", block->key, rival);
        return key == path || is_inside(key, path);
    });
}

void read_sweep(const Field& table, const std::vector<std::string>& overrides, Study& study) {
    Entries entries;
    flatten(table, "", has_scalar, entries);
    for (const auto& [key, field] : entries) {
        const auto pins = [&, &key = key](const std::string& text) { return replaces(text, key, study.base); };
        if (std::any_of(overrides.begin(), overrides.end(), pins)) {
            study.pinned_keys.push_back(key);
        } else {
            study.axes.push_back(read_axis(key, field));
        }
        if (study.points() > max_study_points)
            field.fail(fmt::format("takes the study past {} points; sweep fewer values", max_study_points));
    }
    for (const auto& text : overrides) {
        const auto holds = [&](const Axis& axis) { return is_inside(override_key(text), axis.key); };
        if (std::any_of(study.axes.begin(), study.axes.end(), holds)) study.inner_overrides.push_back(text);
    }
}

std::size_t add_metric(const Field& field, const std::string& path, Study& study) {
    if (const std::string fault = metric_fault(path, design_tables(study.base)); !fault.empty()) field.fail(fault);
    return study.place_of(path);
}

void read_requirements(const Field& table, Study& study) {
    Entries entries;
    flatten(table, "", has_scalar, entries);
    for (const auto& [path, limits] : entries) {
        limits.allow({"min", "max"});
        const Requirement requirement{add_metric(limits, path, study),
                                      limits["min"].quantity(unit_of(path), -largest, largest, -HUGE_VAL),
                                      limits["max"].quantity(unit_of(path), -largest, largest, HUGE_VAL)};
        if (!limits["min"] && !limits["max"]) limits.fail("asks nothing; give it a min, a max or both");
        if (requirement.min > requirement.max) limits.fail("its min is above its max; swap them");
        study.requirements.push_back(requirement);
    }
}

void read_goals(const Field& table, Study& study) {
    if (!table.allow({"minimize", "maximize", "show"})) return;
    for (const auto& child : table.setting().children) {
        const Field paths = table[child.key];
        for (const auto& entry : paths.is_list() ? paths.list(0, 64) : std::vector{paths}) {
            const std::size_t metric = add_metric(entry, entry.word(), study);
            if (child.key != "show") study.goals.push_back({metric, child.key == "maximize"});
        }
    }
}

/// A misspelt key, or a bad value that is not swept, would make every point invalid. That is a fault of the study.
void check_fixed_part(const Study& study) {
    constexpr std::size_t most_tried = 100;
    const std::size_t tried = std::min(study.points(), most_tried);
    std::set<std::string> faults;
    for (std::size_t k = 0; k < tried; ++k) {
        try {
            study.design_at(k * (study.points() - 1) / std::max<std::size_t>(tried - 1, 1));
            return;
        } catch (const UnknownKey& error) {
            const std::string message = error.what();
            throw Error(message.rfind("--set", 0) == 0 ? study.name + ": in [sweep] or --set: " + without_place(message)
                                                       : message);
        } catch (const Error& error) {
            faults.insert(error.what());
        }
    }
    const std::string cause = without_place(*faults.begin());
    const auto is_named = [&](const Axis& axis) { return cause.rfind(axis.key, 0) == 0; };
    if (faults.size() == 1 && std::none_of(study.axes.begin(), study.axes.end(), is_named))
        throw Error(*faults.begin());
}

/// The bytes of each file beside the study that one of its values names, such as a filter's coefficients.
std::string named_files(const Setting& setting, const std::filesystem::path& folder) {
    std::string bytes;
    std::error_code unreadable;
    const auto* name = std::get_if<std::string>(&setting.value);
    if (name != nullptr && std::filesystem::is_regular_file(folder / *name, unreadable)) {
        std::ifstream file(folder / *name, std::ios::binary);
        bytes.resize(std::min<std::uintmax_t>(std::filesystem::file_size(folder / *name), 1 << 24));
        file.read(bytes.data(), static_cast<std::streamsize>(bytes.size()));
    }
    for (const Setting& child : setting.children) bytes += named_files(child, folder);
    return bytes;
}

/// FNV-1a, which is the same everywhere and in every release.
std::string fingerprint(const std::string& text) {
    std::uint64_t hash = 0xCBF29CE484222325;
    for (const unsigned char byte : text) hash = (hash ^ byte) * 0x100000001B3;
    return fmt::format("{:016x}", hash);
}

/// A value from each axis's list, which leaves those of the formulas blank.
std::vector<Setting> listed_values(const std::vector<Axis>& axes, std::size_t point) {
    std::vector<Setting> values(axes.size());
    for (std::size_t k = axes.size(); k-- > 0; point /= axes[k].values.size())
        values[k] = axes[k].values[point % axes[k].values.size()];
    return values;
}

/// The study's design with these values, whose blanks it fills in from the formulas. Throws Error.
Setting design_with(const Study& study, std::vector<Setting>& values) {
    std::vector<std::string> overrides;
    std::vector<std::string> unsettled;
    for (std::size_t k = 0; k < values.size(); ++k) {
        const Axis& axis = study.axes[k];
        axis.is_derived() ? unsettled.push_back(axis.key) : overrides.push_back(axis.override_for(values[k]));
    }
    overrides.insert(overrides.end(), study.inner_overrides.begin(), study.inner_overrides.end());
    // A whole table comes before the keys inside it, or it would replace them.
    std::stable_sort(overrides.begin(), overrides.end(),
                     [](const auto& a, const auto& b) { return override_key(a).size() < override_key(b).size(); });
    Setting top = study.base;
    apply_overrides(top, overrides);

    for (std::size_t k = 0; k < values.size(); ++k) {
        if (!study.axes[k].is_derived()) continue;
        values[k] = study.axes[k].derive(top, unsettled);
        apply_overrides(top, {study.axes[k].override_for(values[k])});
        unsettled.erase(unsettled.begin());
    }
    return top;
}

}  // namespace

std::size_t Study::place_of(const std::string& metric) {
    const auto place = static_cast<std::size_t>(std::find(metrics.begin(), metrics.end(), metric) - metrics.begin());
    if (place == metrics.size()) metrics.push_back(metric);
    return place;
}

std::size_t Study::points() const {
    std::size_t count = 1;
    for (const auto& axis : axes) count *= axis.values.size();
    return count;
}

std::vector<Setting> Study::values_at(std::size_t point) const {
    std::vector<Setting> values = listed_values(axes, point);
    try {
        if (std::any_of(axes.begin(), axes.end(), std::mem_fn(&Axis::is_derived))) design_with(*this, values);
    } catch (const Error&) {
        // The point is invalid, and design_at() says why.
    }
    return values;
}

std::string Study::text_at(std::size_t point) const {
    std::vector<std::string> parts;
    for (const Setting& value : values_at(point)) {
        const Axis& axis = axes[parts.size()];
        parts.push_back(axis.key + " = " + axis.text_of(value));
    }
    return parts.empty() ? "the design as it is" : fmt::format("{}", fmt::join(parts, ", "));
}

Design Study::design_at(std::size_t point) const {
    std::vector<Setting> values = listed_values(axes, point);
    return read_design(design_with(*this, values));
}

std::string Study::text_of(const Requirement& requirement) const {
    const std::string& path = metrics[requirement.metric];
    const auto limit = [&](double value) { return exact_text(value, unit_of(path)); };
    if (std::isinf(requirement.min)) return fmt::format("{} <= {}", path, limit(requirement.max));
    if (std::isinf(requirement.max)) return fmt::format("{} >= {}", path, limit(requirement.min));
    return fmt::format("{} <= {} <= {}", limit(requirement.min), path, limit(requirement.max));
}

void read_aims(const Field& file, Study& study) {
    read_goals(file["goal"], study);
    read_requirements(file["require"], study);
}

Study load_study(const std::string& path, const std::vector<std::string>& overrides) {
    Setting top = parse_toml(read_text_file(path), path);
    apply_overrides(top, overrides);
    const Field file(top);
    Words tables = design_tables(top);
    tables.insert(tables.end(), {"sweep", "require", "goal"});
    file.allow(tables);

    Study study;
    study.name = path;
    study.base = top;
    for (const char* table : {"sweep", "require", "goal"}) study.base.erase(table);
    read_sweep(file["sweep"], overrides, study);
    study.id = fingerprint(fmt::format("{}{}{}", to_toml(top), fmt::join(study.inner_overrides, "\n"),
                                       named_files(top, std::filesystem::path(path).parent_path())));
    read_aims(file, study);
    if (study.metrics.empty()) throw Error(path + ": asks for no figure; add a [require] or a [goal] table");
    check_fixed_part(study);
    return study;
}

}  // namespace qddc
