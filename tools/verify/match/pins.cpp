#include "verify/match/pins.h"

#include <fmt/core.h>

#include <algorithm>

#include "blocks/kinds.h"
#include "design/overrides.h"
#include "design/read.h"
#include "text/text_file.h"

namespace qddc {

Pins::Pins(Keys overrides) : overrides_(std::move(overrides)) {
    top_.place = "--set";
    apply_overrides(top_, overrides_);
}

bool Pins::removes(const std::string& table) const {
    return !(*this)[table] && !of_table(table).empty();
}

bool Pins::leaves_free(const std::string& path) const {
    const std::size_t dot = path.find('.');
    const Setting* table = top_.find(path.substr(0, dot));
    if (table == nullptr) return true;
    const std::string key = path.substr(dot + 1, path.find('[') - dot - 1);
    const Kind* kind = kind_of(*table);
    return std::none_of(table->children.begin(), table->children.end(), [&](const Setting& pin) {
        const Words rivals = kind == nullptr ? Words{} : rivals_of(*kind, pin);
        return pin.key == key || std::count(rivals.begin(), rivals.end(), key) > 0;
    });
}

std::vector<PinnedBlock> Pins::blocks() const {
    std::vector<PinnedBlock> blocks;
    const Field chain = (*this)["chain"];
    for (const Setting& table : top_.children) {
        const Kind* kind = chain ? nullptr : kind_of(table);
        if (kind == nullptr) continue;
        if (table.key != "mixer" && table.key != "cic" && table.key != "fir")
            (*this)[table.key].fail(fmt::format("say where this block is, as with --set chain={},cic", table.key));
        blocks.push_back({table.key, table.key});
    }
    for (const Field& entry : chain ? chain.list(0, 32) : std::vector<Field>{}) {
        const std::string name = entry.word();
        const Kind* kind = (*this)[name] ? kind_of((*this)[name].setting()) : find_kind(name);
        if (kind == nullptr)
            entry.fail(fmt::format("say what kind of block {} is, as with --set NAME.kind=fir", excerpt(name)));
        blocks.push_back({name, std::string(kind->name)});
    }
    return blocks;
}

bool Pins::has_free_taps(const PinnedBlock& block) const {
    return block.kind == "fir" && leaves_free(block.name + ".coefficients");
}

bool Pins::suit_a_cic() const {
    std::string names;
    for (const PinnedBlock& block : blocks()) names += block.name + ' ';
    const bool is_in_order = names != "cic mixer " || !(*this)["chain"];
    return is_in_order && !(*this)["cic"]["interpolation"] &&
           (names.empty() || names == "mixer " || names == "cic " || names == "mixer cic " || names == "cic mixer ");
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
    const std::vector<PinnedBlock> chain = blocks();
    for (const PinnedBlock& block : chain) {
        const Field table = (*this)[block.name];
        if (table) check_keys(*find_kind(block.kind), table);
        if (!(*this)["chain"] || !has_free_taps(block) || &block == &chain.back()) continue;
        table["coefficients"].fail(
            "match finds the coefficients only of a chain's last block; pin these, or capture "
            "this block's own output");
    }
    if ((*this)["chain"] || !suit_a_cic()) return build({}, {});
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
