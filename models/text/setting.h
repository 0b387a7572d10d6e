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

    std::variant<Keys, List, bool, std::int64_t, double, std::string> value;
    std::vector<Setting> children;  ///< In the order in which they were written.
    std::string key;                ///< Its name in its table.
    std::string place;              ///< "receiver.toml:12", or "--set".

    bool is_table() const { return std::holds_alternative<Keys>(value); }
    bool is_list() const { return std::holds_alternative<List>(value); }
    const Setting* find(std::string_view name) const;
    Setting* find(std::string_view name);
    void erase(std::string_view name);
};

/// The top table of a TOML document. Throws Error.
Setting parse_toml(std::string_view text, const std::string& name);

/// A document that parse_toml() reads back as `top`.
std::string to_toml(const Setting& top);

/// One value as it would stand after "key = ".
std::string to_toml_value(const Setting& setting);

}  // namespace qddc
