#pragma once

#include <qddc/design.h>

#include <cmath>
#include <string>
#include <vector>

#include "explore/axis.h"

namespace qddc {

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
    std::string id;  ///< Two studies give the same results if this and `pinned_keys` are the same.
    std::vector<std::string> pinned_keys;  ///< Those that overrides took out of the sweep.
    Setting base;
    std::vector<Axis> axes;
    std::vector<std::string> inner_overrides;  ///< The user's, of keys inside a swept table or list.
    std::vector<std::string> metrics;          ///< Paths into the JSON of `describe` and `run`.
    std::vector<Requirement> requirements;
    std::vector<Goal> goals;  ///< In the order in which they were written.

    /// Its place in `metrics`, to which it is added if it is new.
    std::size_t place_of(const std::string& metric);

    std::size_t points() const;
    /// A value for each axis. It is blank where a formula cannot be worked out.
    std::vector<Setting> values_at(std::size_t point) const;
    /// "cic.stages = 4, cic.output_bits = 16".
    std::string text_at(std::size_t point) const;
    /// Throws Error if that point is no valid design.
    Design design_at(std::size_t point) const;
    /// "spectrum.sinad_db >= 78".
    std::string text_of(const Requirement& requirement) const;
};

/// Adds a file's [require] and [goal] to a study that has its `base`. Throws Error.
void read_aims(const Field& file, Study& study);

/// Overrides apply to the study's design. One of a swept key takes that key out of the sweep. Throws Error.
Study load_study(const std::string& path, const std::vector<std::string>& overrides);

}  // namespace qddc
