#include "verify/match/pins.h"

#include <fmt/core.h>

#include <algorithm>

#include "design/overrides.h"
#include "text/text_file.h"

namespace qddc {

Pins::Pins(Keys overrides) : overrides_(std::move(overrides)) {
    top_.place = "--set";
    apply_overrides(top_, overrides_);
}

std::optional<std::int64_t> Pins::cic_integer(std::string_view key) const {
    const Field field = (*this)["cic"][key];
    if (!field || field.word() == "minimal") return std::nullopt;
    return field.integer(INT32_MIN, INT32_MAX);
}

bool Pins::assume(const std::string& table, const std::string& key, const std::string& value) {
    if ((*this)[table][key]) return false;
    overrides_.insert(overrides_.begin(), table + '.' + key + '=' + value);
    apply_overrides(top_, {overrides_.front()});
    return true;
}

Design Pins::checked_adc() const {
    if ((*this)["fir"]) throw Error("--set fir: match does not search through a FIR; capture the CIC's output instead");
    const Field pruning = (*this)["cic"]["pruning"];
    const std::size_t stages =
        pruning.is_list() ? std::clamp<std::size_t>(pruning.setting().children.size() / 2, 1, 12) : 12;
    const Keys roomy_cic = {fmt::format("cic.stages={}", stages), "cic.decimation=1", "cic.accumulator_bits=256"};
    build((*this)["cic"] ? roomy_cic : Keys{}, overrides_);
    return build({}, {});
}

std::optional<Design> Pins::design(const Keys& keys) const {
    const auto lists_steps = [](const std::string& key) { return key.rfind("cic.output_steps=", 0) == 0; };
    const auto steps = std::find_if(keys.begin(), keys.end(), lists_steps);
    if (steps == keys.end() || (*this)["cic"]["gain_correction"].boolean(false)) return try_build(keys, overrides_);
    // What is known of the output holds for the last step, and must not replace the list.
    const auto last = std::count(steps->begin(), steps->end(), '{') - 1;
    Keys pins = overrides_;
    for (auto& pin : pins) {
        const std::string key = override_key(pin);
        if (key != "cic.output_bits" && key != "cic.rounding" && key != "cic.overflow") continue;
        pin.replace(0, pin.find('='),
                    fmt::format("cic.output_steps[{}].{}", last, key == "cic.output_bits" ? "bits" : key.substr(4)));
    }
    return try_build(keys, pins);
}

std::optional<Design> Pins::front_end(const Keys& keys) const {
    return try_build(keys, of_table("mixer"));
}

Keys Pins::of_table(const std::string& table) const {
    Keys keys;
    for (const auto& text : overrides_) {
        if (folded(text.substr(0, text.find_first_of(".="))) == table) keys.push_back(text);
    }
    return keys;
}

Design Pins::build(const Keys& keys, const Keys& pins) const {
    // In two steps, so that a pin replaces the keys that it contradicts.
    const Design design = parse_design("", of_table("adc") + keys, "--set");
    return pins.empty() ? design : changed_design(design, pins);
}

std::optional<Design> Pins::try_build(const Keys& keys, const Keys& pins) const {
    try {
        return build(keys, pins);
    } catch (const Error&) {
        return std::nullopt;
    }
}

}  // namespace qddc
