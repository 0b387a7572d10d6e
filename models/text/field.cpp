#include "text/field.h"

#include <fmt/format.h>
#include <qddc/error.h>

#include <algorithm>
#include <cmath>

#include "text/edit_distance.h"
#include "text/text_file.h"

namespace qddc {
namespace {

std::string shown(const Setting& setting) {
    if (setting.is_list()) return "a list";
    if (setting.is_table()) return "a table";
    const auto* text = std::get_if<std::string>(&setting.value);
    return text != nullptr ? excerpt(*text) : to_toml_value(setting);
}

}  // namespace

std::string suggestion(std::string_view word, const Words& known, std::string_view prefix) {
    const std::string lower = folded(word.substr(0, 100));
    const auto distance = [&](std::string_view name) {
        const bool is_part = lower.size() > 3 && name.find(lower) != std::string_view::npos;
        return std::min<std::size_t>(edit_distance(lower, name), is_part ? 2 : 100);
    };
    const auto nearest =
        std::min_element(known.begin(), known.end(), [&](auto a, auto b) { return distance(a) < distance(b); });
    if (nearest != known.end() && distance(*nearest) <= std::max<std::size_t>(2, lower.size() / 3)) {
        return fmt::format("did you mean {}{}?", prefix, *nearest);
    }
    return fmt::format("use one of {}", fmt::join(known, ", "));
}

Field::Field(const Setting* setting, std::string path, const std::string& parent_place)
    : setting_(setting), path_(std::move(path)), place_(setting != nullptr ? setting->place : parent_place) {}

std::string Field::located(const std::string& message) const {
    return fmt::format("{}: {}: {}", place_, path_, message);
}

void Field::fail(const std::string& cause_and_mend) const {
    throw Error(located(cause_and_mend));
}

const Setting& Field::setting() const {
    if (setting_ == nullptr) fail("missing, and it has no default; add it");
    return *setting_;
}

const Field& Field::allow(const Words& keys) const {
    if (setting_ == nullptr) return *this;
    if (!setting_->is_table()) {
        fail(fmt::format("{} is not a table; write a table with the keys {}", shown(*setting_), fmt::join(keys, ", ")));
    }
    for (const auto& child : setting_->children) {
        if (std::find(keys.begin(), keys.end(), child.key) == keys.end()) {
            const std::string advice = suggestion(child.key, keys, path_.empty() ? "" : path_ + '.');
            throw UnknownKey((*this)[child.key].located("unknown key; " + advice));
        }
    }
    return *this;
}

Field Field::operator[](std::string_view key) const {
    const std::string name = excerpt(key);
    return {setting_ != nullptr ? setting_->find(key) : nullptr,
            (path_.empty() ? "" : path_ + '.') + name.substr(1, name.size() - 2), place_};
}

std::vector<Field> Field::list(std::size_t min_length, std::size_t max_length) const {
    if (!setting().is_list()) fail(fmt::format("{} is not a list; put its entries in [ ]", shown(*setting_)));
    const std::size_t length = setting_->children.size();
    if (length < min_length || length > max_length) {
        fail(fmt::format(
            "has {} entries; give {}", length,
            min_length == max_length ? std::to_string(min_length) : fmt::format("{} to {}", min_length, max_length)));
    }
    std::vector<Field> entries;
    for (const auto& child : setting_->children) {
        entries.push_back({&child, fmt::format("{}[{}]", path_, entries.size()), place_});
    }
    return entries;
}

std::int64_t Field::integer(std::int64_t min, std::int64_t max, std::optional<std::int64_t> fallback) const {
    if (setting_ == nullptr && fallback) return *fallback;
    std::optional<std::int64_t> value;
    if (const auto* exact = std::get_if<std::int64_t>(&setting().value)) {
        value = *exact;
    } else if (const double near = number(-HUGE_VAL, HUGE_VAL); near == std::floor(near) && std::abs(near) < 0x1p53) {
        value = static_cast<std::int64_t>(near);
    }
    if (!value || *value < min || *value > max) {
        fail(fmt::format("{} is not allowed; use a whole number from {} to {}", shown(*setting_), min, max));
    }
    return *value;
}

int Field::small_integer(int min, int max, std::optional<int> fallback) const {
    return static_cast<int>(integer(min, max, fallback));
}

double Field::number(double min, double max, std::optional<double> fallback) const {
    return quantity(Unit::none, min, max, fallback);
}

double Field::quantity(Unit unit, double min, double max, std::optional<double> fallback) const {
    if (setting_ == nullptr && fallback) return *fallback;
    double value = NAN;
    if (const auto* whole = std::get_if<std::int64_t>(&setting().value)) value = static_cast<double>(*whole);
    if (const auto* real = std::get_if<double>(&setting_->value)) value = *real;
    if (const auto* text = std::get_if<std::string>(&setting_->value)) {
        try {
            value = parse_quantity(*text, unit);
        } catch (const Error& error) {
            fail(error.what());
        }
    }
    if (!std::isfinite(value)) fail(fmt::format("{} is not a number; write one", shown(*setting_)));
    if (value < min || value > max) {
        const auto limit = [unit](double v) {
            return unit == Unit::hertz     ? format_hz(v)
                   : unit == Unit::seconds ? format_seconds(v)
                                           : fmt::format("{}", v);
        };
        fail(fmt::format("{} is out of range; use a value from {} to {}", shown(*setting_), limit(min), limit(max)));
    }
    return value;
}

bool Field::boolean(bool fallback) const {
    if (setting_ == nullptr) return fallback;
    if (const auto* flag = std::get_if<bool>(&setting_->value)) return *flag;
    return index_in({"false", "true"}) == 1;
}

std::string Field::word() const {
    const auto* text = setting_ != nullptr ? std::get_if<std::string>(&setting_->value) : nullptr;
    return text != nullptr ? folded(*text) : "";
}

std::size_t Field::index_in(const Words& names) const {
    std::string name = word();
    std::replace_if(
        name.begin(), name.end(), [](char c) { return c == '-' || c == ' '; }, '_');
    const auto found = std::find(names.begin(), names.end(), name);
    if (found == names.end()) fail(fmt::format("{} is not known; {}", shown(*setting_), suggestion(name, names)));
    return static_cast<std::size_t>(found - names.begin());
}

}  // namespace qddc
