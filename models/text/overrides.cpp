#include "text/overrides.h"

#include <fmt/core.h>
#include <qddc/error.h>

#include <qddc/error.h>

#include <algorithm>
#include <charconv>
#include <optional>

#include "text/text_file.h"

namespace qddc {
namespace {

/// Enough for any key that a file can nest.
constexpr std::size_t max_key_parts = 17;

void mark_as_override(Setting& setting) {
    setting.place = override_place;
    for (auto& child : setting.children) mark_as_override(child);
}

[[noreturn]] void refuse(const std::string& text, const std::string& cause) {
    throw Error(fmt::format("{} {}: {}", override_place, excerpt(text), cause));
}

std::optional<Setting> parse_value(const std::string& value, const std::string& text) {
    const std::size_t first = value.find_first_not_of(' ');
    if (first == std::string::npos) return std::nullopt;
    Setting setting;
    try {
        const Setting parsed = parse_toml("value = " + value, override_place);
        if (parsed.children.size() != 1) refuse(text, "more than one value; give each its own --set");
        setting = parsed.children.front();
    } catch (const Error&) {
        if (value[first] == '[' || value[first] == '{') {
            refuse(text, "not a TOML list or table; close each bracket, and put text inside it in quotes");
        }
        setting.value = value;
    }
    mark_as_override(setting);
    return setting;
}

/// "a.b[0].c" as a, b, 0, c.
std::vector<std::string> split_path(const std::string& path, const std::string& text) {
    std::vector<std::string> parts(1);
    for (const char c : path) {
        if (c == '.' || c == '[') {
            parts.emplace_back();
        } else if (c != ']' && c != ' ') {
            parts.back() += c;
        }
    }
    if (parts.size() > max_key_parts || std::count(parts.begin(), parts.end(), "") != 0) {
        refuse(text, "not a key; write one like adc.bits=14");
    }
    return parts;
}

/// The entry of a list or table, which is made if a table lacks it.
Setting& descend(Setting& parent, const std::string& part, const std::string& text) {
    std::size_t index = SIZE_MAX;  // which a number that is too large leaves as it is
    const bool is_index =
        std::from_chars(part.data(), part.data() + part.size(), index).ptr == part.data() + part.size();
    if (parent.is_list() || is_index) {
        if (!parent.is_list() || !is_index || index >= parent.children.size()) {
            refuse(text, fmt::format("{} has no entry {}; count from 0, or set the whole list", parent.key, part));
        }
        return parent.children[index];
    }
    if (!parent.is_table()) refuse(text, fmt::format("{} is not a table; set it as a whole", parent.key));
    if (Setting* found = parent.find(part)) return *found;
    return parent.children.emplace_back(Setting{Setting::Keys{}, {}, part, override_place});
}

}  // namespace

std::vector<std::string> apply_override(Setting& top, const std::string& text) {
    const std::size_t equals = text.find('=');
    if (equals == std::string::npos) refuse(text, "no value; write key=value, as in adc.bits=14");
    auto path = split_path(text.substr(0, equals), text);
    auto value = parse_value(plain_text(text.substr(equals + 1)), text);

    Setting* parent = &top;
    for (std::size_t depth = 0; depth + 1 < path.size(); ++depth) {
        if (!value && parent->is_table() && parent->find(path[depth]) == nullptr) return path;
        parent = &descend(*parent, path[depth], text);
    }
    Setting& target = descend(*parent, path.back(), text);
    if (!value) {
        parent->children.erase(parent->children.begin() + (&target - parent->children.data()));
        return path;
    }
    value->key = target.key;
    target = *value;
    return path;
}

std::string override_key(const std::string& text) {
    return folded(text.substr(0, text.find('=')));
}

}  // namespace qddc
