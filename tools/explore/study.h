#pragma once

#include <qddc/design.h>

#include <cmath>
#include <string>
#include <vector>

#include "design/setting.h"

namespace qddc {

/// Without the last digits, which are the noise of the arithmetic: 0.1 + 2 * 0.1 becomes 0.3.
double settled(double value);

/// A key of the design, and the values that it takes.
struct Axis {
    std::string key;
    std::vector<Setting> values;
};

struct Requirement {
    std::size_t metric = 0;  ///< Its place in Study::metrics.
    double min = -HUGE_VAL;
    double max = HUGE_VAL;

    bool allows(double value) const { return settled(value) >= settled(min) && settled(value) <= settled(max); }
};

struct Goal {
    std::size_t metric = 0;
    bool maximize = false;
};

/// A design, a sweep over some of its keys, and what is wanted of the results.
/// Its points are numbered from 0, with the last axis changing fastest.
struct Study {
    std::string name;
    std::string id;  ///< The same for two studies only if they give the same results.
    Setting base;
    std::vector<Axis> axes;
    std::vector<std::string> inner_overrides;  ///< The user's, of keys inside a swept table or list.
    std::vector<std::string> metrics;          ///< Paths into the JSON of `describe` and `run`.
    std::vector<Requirement> requirements;
    std::vector<Goal> goals;  ///< In the order in which they were written.

    std::size_t points() const;
    /// A value for each axis.
    std::vector<const Setting*> values_at(std::size_t point) const;
    /// "cic.stages = 4, cic.output_bits = 16".
    std::string text_at(std::size_t point) const;
    /// Throws Error if that point is no valid design.
    Design design_at(std::size_t point) const;
    /// "spectrum.sinad_db >= 78".
    std::string text_of(const Requirement& requirement) const;
};

/// Overrides apply to the study's design. One of a swept key takes that key out of the sweep. Throws Error.
Study load_study(const std::string& path, const std::vector<std::string>& overrides);

/// A swept value as people read it: text without its quotes.
std::string plain_value(const Setting& value);

}  // namespace qddc
