#include "explore/axis.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "explore/figure_text.h"
#include "explore/formula.h"
#include "text/text_file.h"

namespace qddc {
namespace {

constexpr double largest_end = 1e300;

/// The unit in which a value is written. Text that no unit suits is taken for a frequency or a time, to be refused.
Unit written_unit(const std::string& text) {
    if (text.find_first_not_of("0123456789+-.,e ") == std::string::npos) return Unit::none;
    const bool is_time = text.find("sps") == std::string::npos && text.find('/') == std::string::npos &&
                         text.find('s') != std::string::npos;
    return is_time ? Unit::seconds : Unit::hertz;
}

Setting number_setting(double value) {
    Setting setting;
    setting.value = value = settled(value);
    if (value == std::floor(value) && std::abs(value) < 0x1p53) setting.value = static_cast<std::int64_t>(value);
    return setting;
}

/// The first unit that a range's bounds state. The others are then read in it.
Unit range_unit(const Field& range) {
    for (const char* bound : {"from", "to", "step"}) {
        if (const Unit unit = written_unit(range[bound].word()); unit != Unit::none) return unit;
    }
    return Unit::none;
}

std::vector<Setting> read_range(const Field& range, Unit unit) {
    const double from = range["from"].quantity(unit, -largest_end, largest_end);
    const double step = range["step"].quantity(unit, -largest_end, largest_end, 1);
    const double steps = std::floor((range["to"].quantity(unit, -largest_end, largest_end) - from) / step + 1e-9);
    if (step == 0 || steps < 0) range.fail("its step never leads from `from` to `to`; change the step");
    if (!(steps < max_study_points))
        range.fail(fmt::format("has more than {} values; use a larger step", max_study_points));
    std::vector<Setting> values(static_cast<std::size_t>(steps) + 1);
    for (std::size_t k = 0; k < values.size(); ++k) {
        // -0.3 + 3 * 0.1 should read 0.
        const double value = from + static_cast<double>(k) * step;
        values[k] = number_setting(std::abs(value) < 1e-9 * std::abs(step) ? 0 : value);
    }
    return values;
}

/// The setting that a key such as "stimulus.tones[0].frequency" names inside `parent`, if there is one.
const Setting* setting_at(const Setting& parent, const std::string& key, const std::string& path = "") {
    if (path == key) return &parent;
    for (std::size_t k = 0; k < parent.children.size() && key.rfind(path, 0) == 0; ++k) {
        const Setting& child = parent.children[k];
        const std::string step = parent.is_list() ? fmt::format("[{}]", k) : (path.empty() ? "" : ".") + child.key;
        if (const Setting* found = setting_at(child, key, path + step)) return found;
    }
    return nullptr;
}

}  // namespace

double settled(double value) {
    const std::string digits = fmt::format("{:.14g}", value);
    std::from_chars(digits.data(), digits.data() + digits.size(), value);
    return value;
}

std::string plain_value(const Setting& value) {
    const auto* text = std::get_if<std::string>(&value.value);
    return text != nullptr ? *text : to_toml_value(value);
}

std::string Axis::text_of(const Setting& value) const {
    return unit == Unit::none ? plain_value(value) : exact_text(parse_quantity(plain_value(value), unit), unit);
}

std::string Axis::override_for(const Setting& value) const {
    return key + '=' + (unit == Unit::none ? to_toml_value(value) : text_of(value));
}

Setting Axis::derive(const Setting& top, const std::vector<std::string>& unsettled) const {
    const auto value_of = [&](const std::string& name) {
        if (std::count(unsettled.begin(), unsettled.end(), name) > 0)
            throw Error(name + " is not derived yet; a formula can use only the formulas above it");
        const Setting* setting = setting_at(top, name);
        if (setting == nullptr) throw Error(excerpt(name) + " is not written in the design; give it a value there");
        const std::string text = plain_value(*setting);
        return parse_quantity(text, written_unit(folded(text)));
    };
    try {
        return number_setting(formula_value(formula, value_of));
    } catch (const Error& error) {
        throw Error(fmt::format("{}: sweep.{}: {}", place, key, error.what()));
    }
}

Axis read_axis(const std::string& key, const Field& field) {
    Axis axis{key, {}, Unit::none, "", field.setting().place};
    if (!field.setting().is_table()) {
        for (const auto& entry : field.list(1, max_study_points)) axis.values.push_back(entry.setting());
    } else if (const Field formula = field.allow({"from", "to", "step", "equals"})["equals"]) {
        if (field.setting().children.size() > 1) field.fail("has both a formula and a range; remove one");
        axis.formula = formula.word();
        if (axis.formula.empty()) formula.fail("not a formula; write one like \"64 / cic.decimation\", in quotes");
        axis.values.emplace_back().value = std::string();
    } else {
        axis.unit = range_unit(field);
        axis.values = read_range(field, axis.unit);
    }
    return axis;
}

}  // namespace qddc
