#pragma once

#include <qddc/block_design.h>

#include <string_view>
#include <vector>

namespace qddc {

// The design file's word for each enumerator, in the enumerators' order.
inline const std::vector<std::string_view> rounding_names = {"floor",     "zero",      "half_up",   "half_down",
                                                             "half_away", "half_zero", "half_even", "half_odd"};
inline const std::vector<std::string_view> overflow_names = {"saturate", "wrap"};
inline const std::vector<std::string_view> when_full_names = {"stall", "drop"};

inline std::string_view name_of(Rounding v) {
    return rounding_names[static_cast<std::size_t>(v)];
}

inline std::string_view name_of(Overflow v) {
    return overflow_names[static_cast<std::size_t>(v)];
}

inline std::string_view name_of(WhenFull v) {
    return when_full_names[static_cast<std::size_t>(v)];
}

}  // namespace qddc
