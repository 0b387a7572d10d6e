#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace qddc {

/// A TOML value that remembers where it was written: a scalar, or a list or a table of further settings.
struct Setting {
    struct List {};
    struct Keys {};

    /// A value that is only there to be written out, as this text.
    struct Verbatim {
        std::string toml;
    };
    std::variant<Keys, List, bool, std::int64_t, double, std::string, Verbatim> value;
    std::vector<Setting> children;  ///< In the order in which they were written.
    std::string key;                ///< Its name in its table.
    std::string place;              ///< "receiver.toml:12", or "--set".

    bool is_table() const { return std::holds_alternative<Keys>(value); }
    bool is_list() const { return std::holds_alternative<List>(value); }
    const Setting* find(std::string_view name) const;
    Setting* find(std::string_view name);
    void erase(std::string_view name);

    /// Appends to a table whatever setting_of() takes, and returns the table.
    template <class Value>
    Setting& add(const std::string& name, const Value& entry);
};

/// A number, a truth value, text, a setting, or a vector of one of those.
template <class Value>
Setting setting_of(const Value& value) {
    Setting setting;
    if constexpr (std::is_same_v<Value, Setting>) {
        setting = value;
    } else if constexpr (std::is_same_v<Value, bool> || std::is_same_v<Value, double>) {
        setting.value = value;
    } else if constexpr (std::is_integral_v<Value>) {
        setting.value = static_cast<std::int64_t>(value);
    } else if constexpr (std::is_convertible_v<Value, std::string_view>) {
        setting.value = std::string(value);
    } else {
        setting.value = Setting::List{};
        for (const auto& entry : value) setting.children.push_back(setting_of(entry));
    }
    return setting;
}

template <class Value>
Setting& Setting::add(const std::string& name, const Value& entry) {
    children.emplace_back(setting_of(entry)).key = name;
    return *this;
}

/// The top table of a TOML document. Throws Error.
Setting parse_toml(std::string_view text, const std::string& name);

/// A document that parse_toml() reads back as `top`.
std::string to_toml(const Setting& top);

/// One value as it would stand after "key = ".
std::string to_toml_value(const Setting& setting);

}  // namespace qddc
