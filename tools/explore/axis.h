#pragma once

#include <string>
#include <vector>

#include "text/field.h"

namespace qddc {

inline constexpr std::size_t max_study_points = 100000;

/// Without the last digits, which are the noise of the arithmetic: 0.1 + 2 * 0.1 becomes 0.3.
double settled(double value);

/// One entry of [sweep]: a key of the design, and the values that it takes or the formula that gives its value.
struct Axis {
    std::string key;
    std::vector<Setting> values;  ///< With a formula, one blank.
    Unit unit = Unit::none;       ///< That of a range, whose values are numbers in base units.
    std::string formula;
    std::string place;  ///< Where it was written, for messages.

    bool is_derived() const { return !formula.empty(); }

    /// A value as people read it: text without its quotes, and a range's with its unit.
    std::string text_of(const Setting& value) const;

    /// "key=value", as after --set. A range's value keeps its unit, so that the key can refuse the wrong one.
    std::string override_for(const Setting& value) const;

    /// What the formula gives for the design `top`. It may not use the `unsettled` keys. Throws Error.
    Setting derive(const Setting& top, const std::vector<std::string>& unsettled) const;
};

/// Reads a list, a range or a formula. Throws Error.
Axis read_axis(const std::string& key, const Field& field);

/// A value without its quotes, if it is text.
std::string plain_value(const Setting& value);

}  // namespace qddc
