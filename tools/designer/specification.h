#pragma once

#include <qddc/design.h>

#include <array>
#include <string>
#include <vector>

#include "explore/study.h"

namespace qddc {

inline constexpr int max_target_cic_stages = 12;

/// What the filters must do together. A transmitter's are a receiver's in reverse, so this serves both.
struct Demands {
    std::int64_t ratio = 1;  ///< Of the highest rate to the lowest.
    double high_hz = 0;
    double edge_hz = 0;
    double ripple_db = 0;
    std::vector<MaskEntry> mask;  ///< Never empty.
    int max_cic_stages = 6;

    double low_hz() const { return high_hz / static_cast<double>(ratio); }
    double from_hz() const { return mask.front().from_hz; }

    /// What the mask asks at this distance from the centre; 0 before it starts.
    double rejection_db(double hz) const;
};

/// The metrics that are made least after the user's own goals.
inline constexpr std::array default_goals = {"multiplies_per_output", "cost.luts"};

/// A design file that has a [target] in place of filters.
struct Specification {
    std::string name;
    Demands demands;
    bool interpolates = false;
    int output_bits = 0;
    double snr_loss_db = 0.5;

    Setting tables;                   ///< Those that the design keeps.
    std::vector<std::string> blocks;  ///< The user's: before a receiver's filters, or after a transmitter's.
    std::vector<std::string> replaced_filters;
    Design trial;            ///< With those blocks, and the simplest filters that give the rates.
    double blocks_gain = 1;  ///< Of all but the filters, up to a power of two.

    /// [require] and [goal], and then the default goals.
    Study study;
    bool has_wishes = false;  ///< Whether those tables ask for more than the demands and the fewest multiplies.
};

/// Whether a requirement on this metric becomes part of the demands.
bool is_fitted_figure(const std::string& metric);

/// Throws Error.
Specification load_specification(const std::string& path, const std::vector<std::string>& overrides);

}  // namespace qddc
