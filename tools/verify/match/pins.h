#pragma once

#include <qddc/design.h>

#include <optional>
#include <string>
#include <vector>

#include "text/field.h"

namespace qddc {

/// Settings, each as after --set.
using Keys = std::vector<std::string>;

inline Keys operator+(Keys keys, const Keys& more) {
    keys.insert(keys.end(), more.begin(), more.end());
    return keys;
}

/// What the user knows of a design. Every design that it makes obeys that.
class Pins {
public:
    /// Throws Error if the overrides are not of the form key=value.
    explicit Pins(Keys overrides);

    /// A pinned table, which may be absent.
    Field operator[](std::string_view table) const { return Field(top_)[table]; }

    /// A pinned key of [cic] that is an integer.
    std::optional<std::int64_t> cic_integer(std::string_view key) const;

    /// Pins a key that the user has left open. Returns whether it was open.
    bool assume(const std::string& table, const std::string& key, const std::string& value);

    /// The design that has only the ADC. Throws Error for any pin that no design could obey.
    Design checked_adc() const;

    /// The design with these keys, and then the pins, unless that is no valid design.
    std::optional<Design> design(const Keys& keys) const;

    /// The same with only the pins of the ADC and the mixer.
    std::optional<Design> front_end(const Keys& keys) const;

private:
    Keys of_table(const std::string& table) const;
    Design build(const Keys& keys, const Keys& pins) const;
    std::optional<Design> try_build(const Keys& keys, const Keys& pins) const;

    Keys overrides_;
    Setting top_;
};

}  // namespace qddc
