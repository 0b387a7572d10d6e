#include "design/overrides.h"

#include <algorithm>
#include <sstream>

#include "design/read.h"

namespace qddc {
namespace {

/// Removes from a block's table what the file gave and `key` contradicts. Overrides that contradict each other stay,
/// to be refused.
void remove_rivals(Setting& block, const std::string& key) {
    const Setting* given = block.find(key);
    if (given == nullptr) return;
    for (const auto& rival : keys_replaced_by(block, *given)) {
        const Setting* found = block.find(rival);
        if (found != nullptr && found->place != override_place) block.erase(rival);
    }
}

/// So that --set chain=mixer,cic needs no quotes.
void split_names(Setting& chain) {
    const auto* text = std::get_if<std::string>(&chain.value);
    if (text == nullptr) return;
    std::string names = *text;
    std::replace(names.begin(), names.end(), ',', ' ');
    chain.value = Setting::List{};
    std::istringstream words(names);
    for (std::string name; words >> name;) chain.children.push_back({name, {}, "", chain.place});
}

}  // namespace

Words keys_replaced_by(const Setting& block, const Setting& given) {
    const Kind* kind = kind_of(block);
    if (kind == nullptr) return {};
    Words keys = rivals_of(*kind, given);
    for (const auto outdated : kind->outdated_by != nullptr ? kind->outdated_by(given) : Words{})
        keys.push_back(outdated);
    return keys;
}

void apply_overrides(Setting& top, const std::vector<std::string>& overrides) {
    for (const auto& text : overrides) {
        const std::vector<std::string> path = apply_override(top, text);
        Setting* const table = top.find(path[0]);
        Setting* const chain = top.find("chain");
        if (table != nullptr && path.size() == 2) remove_rivals(*table, path[1]);
        if (chain == nullptr || path.size() > 1) continue;
        if (table == chain) split_names(*chain);
        const auto is_removed = [&](const Setting& entry) {
            return table == nullptr && Field(entry).word() == path[0];
        };
        auto& names = chain->children;
        names.erase(std::remove_if(names.begin(), names.end(), is_removed), names.end());
    }
}

}  // namespace qddc
