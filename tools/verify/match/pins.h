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

struct PinnedBlock {
    std::string name;
    std::string kind;
};

/// What the user knows of a design. Every design that it makes obeys that.
class Pins {
public:
    /// Throws Error if the overrides are not of the form key=value.
    explicit Pins(Keys overrides);

    /// A pinned table, which may be absent.
    Field operator[](std::string_view table) const { return Field(top_)[table]; }

    /// Whether a pin says that there is no such table.
    bool removes(const std::string& table) const;

    /// Whether a key, with its whole path, can change without touching or contradicting a pin.
    bool leaves_free(const std::string& path) const;

    /// Those of the pinned `chain`, or else of the pinned tables. Throws Error for one of no known kind.
    std::vector<PinnedBlock> blocks() const;

    /// Whether a block is a FIR whose coefficients are to be found.
    bool has_free_taps(const PinnedBlock& block) const;

    /// Whether the chain may be no more than a mixer and then a CIC that decimates.
    bool suit_a_cic() const;

    /// The pins, and these keys that a design needs beside them. Throws Error.
    Design with_needed_keys(const Keys& keys) const { return parse_design("", keys + overrides_, "--set"); }

    /// A pinned key of [cic] that is an integer.
    std::optional<std::int64_t> cic_integer(std::string_view key) const;

    /// Pins a key that the user has left open. Returns whether it was open.
    bool assume(const std::string& table, const std::string& key, const std::string& value);

    /// The design that has only the ADC. Throws Error for pins that contradict each other or cannot be searched with.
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
