#include "design/setting.h"

#include <fmt/format.h>
#include <qddc/error.h>

// Malformed text must give an error, also where the parser's own checks are assertions or optimiser hints.
#undef NDEBUG
#define TOML_ASSERT(condition) static_cast<void>(0)
#include <toml++/toml.h>

#include <algorithm>

#include "design/text_file.h"

namespace qddc {
namespace {

constexpr int max_nesting = 16;

[[noreturn]] void refuse_nesting(const std::string& place) {
    throw Error(fmt::format("{}: nested more than {} deep; flatten it", place, max_nesting));
}

/// The place just after the string or comment that starts at `at`.
std::size_t end_of_text(std::string_view text, std::size_t at) {
    const char quote = text[at];
    if (quote == '#') return std::min(text.find('\n', at), text.size());
    const std::string triple(3, quote);
    const bool multiline = text.substr(at, 3) == triple;
    for (at += multiline ? 3 : 1; at < text.size(); ++at) {
        if (text[at] == '\\' && quote == '"') {
            ++at;
        } else if (multiline ? text.substr(at, 3) == triple : text[at] == quote || text[at] == '\n') {
            return multiline ? std::min(text.find_first_not_of(quote, at), text.size()) : at + 1;
        }
    }
    return text.size();
}

/// The parser recurses once for each bracket and each part of a dotted key, so huge ones must not reach it.
void check_nesting(std::string_view text, const std::string& name) {
    int dots = 0;
    int brackets = 0;
    for (std::size_t at = 0; at < text.size();) {
        const char c = text[at];
        if (c == '\n' || c == ',' || c == '=') dots = 0;
        if (c == '.') ++dots;
        if (c == '[' || c == '{') ++brackets;
        if (c == ']' || c == '}') --brackets;
        if (std::max(dots, brackets) > max_nesting) {
            refuse_nesting(fmt::format("{}:{}", name, 1 + std::count(text.begin(), text.begin() + at, '\n')));
        }
        at = c == '"' || c == '\'' || c == '#' ? end_of_text(text, at) : at + 1;
    }
}

Setting convert(const toml::node& node, const std::string& name, int depth) {
    Setting setting;
    setting.place = depth == 0 ? name : fmt::format("{}:{}", name, node.source().begin.line);
    if (depth > max_nesting) refuse_nesting(setting.place);
    if (const auto* table = node.as_table()) {
        std::vector<std::pair<const toml::key*, const toml::node*>> entries;
        for (const auto& [key, child] : *table) entries.emplace_back(&key, &child);
        std::stable_sort(entries.begin(), entries.end(), [](const auto& a, const auto& b) {
            return a.first->source().begin < b.first->source().begin;
        });
        for (const auto& [key, child] : entries) {
            setting.children.push_back(convert(*child, name, depth + 1));
            setting.children.back().key = key->str();
        }
    } else if (const auto* list = node.as_array()) {
        setting.value = Setting::List{};
        for (const auto& child : *list) setting.children.push_back(convert(child, name, depth + 1));
    } else if (node.is_boolean()) {
        setting.value = node.as_boolean()->get();
    } else if (node.is_integer()) {
        setting.value = node.as_integer()->get();
    } else if (node.is_floating_point()) {
        setting.value = node.as_floating_point()->get();
    } else if (node.is_string()) {
        setting.value = node.as_string()->get();
    } else {
        throw Error(fmt::format("{}: no key takes a date or a time of day; put text in quotes", setting.place));
    }
    return setting;
}

std::string quoted_text(const std::string& text) {
    std::string escaped;
    for (const char c : text) {
        if (c == '"' || c == '\\') escaped += '\\';
        escaped += (c >= 0 && c < ' ') || c == 0x7F ? fmt::format("\\u{:04X}", int{c}) : std::string(1, c);
    }
    return '"' + escaped + '"';
}

std::string key_text(const std::string& key) {
    const auto bare = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_' || c == '-'; };
    return !key.empty() && std::all_of(key.begin(), key.end(), bare) ? key : quoted_text(key);
}

std::string assignment(const Setting& setting) {
    return key_text(setting.key) + " = " + to_toml_value(setting);
}

}  // namespace

const Setting* Setting::find(std::string_view name) const {
    const auto found = std::find_if(children.begin(), children.end(), [&](const auto& s) { return s.key == name; });
    return found == children.end() ? nullptr : &*found;
}

Setting* Setting::find(std::string_view name) {
    return const_cast<Setting*>(std::as_const(*this).find(name));
}

void Setting::erase(std::string_view name) {
    if (const Setting* found = find(name)) children.erase(children.begin() + (found - children.data()));
}

Setting parse_toml(std::string_view text, const std::string& name) {
    if (text.size() > 3 * max_text_file_bytes) throw Error(name + ": larger than the limit of 1 MiB; shorten it");
    const std::string plain = plain_text(text);
    check_nesting(plain, name);
    try {
        return convert(toml::parse(plain), name, 0);
    } catch (const toml::parse_error& error) {
        throw Error(fmt::format(
            "{}:{}: not TOML at column {} ({}); write each key once as key = value, with text and units in quotes",
            name, error.source().begin.line, error.source().begin.column, error.description()));
    }
}

std::string to_toml_value(const Setting& setting) {
    if (const auto* text = std::get_if<std::string>(&setting.value)) return quoted_text(*text);
    if (const auto* flag = std::get_if<bool>(&setting.value)) return *flag ? "true" : "false";
    if (const auto* integer = std::get_if<std::int64_t>(&setting.value)) return std::to_string(*integer);
    if (const auto* number = std::get_if<double>(&setting.value)) {
        const std::string text = fmt::format("{}", *number);
        return text.find_first_of(".en") == std::string::npos ? text + ".0" : text;
    }
    std::vector<std::string> parts;
    parts.reserve(setting.children.size());
    for (const auto& child : setting.children) {
        parts.push_back(setting.is_list() ? to_toml_value(child) : assignment(child));
    }
    const std::string inside = fmt::format("{}", fmt::join(parts, ", "));
    return setting.is_list() ? '[' + inside + ']' : '{' + inside + '}';
}

std::string to_toml(const Setting& top) {
    std::string scalars;
    std::string tables;
    for (const auto& entry : top.children) {
        if (entry.is_table()) {
            tables += fmt::format("\n[{}]\n", key_text(entry.key));
            for (const auto& child : entry.children) tables += assignment(child) + '\n';
        } else {
            scalars += assignment(entry) + '\n';
        }
    }
    return scalars + tables;
}

}  // namespace qddc
