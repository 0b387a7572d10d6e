#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace qddc::bench {

/// A design, and the best loop that a user would write for it alone.
struct Workload {
    std::string name;
    std::string keys;  ///< Overrides with spaces between them.
    /// Starts from reset, and returns how many values it wrote. It takes only whole groups of four output periods.
    std::size_t (*plain_loop)(const std::int16_t* codes, std::size_t samples, std::int64_t* out);
};

/// W1, W2 and W3.
std::vector<Workload> headline_workloads();

/// Thirty designs across the range of widths, shifts, negations and filters.
std::vector<Workload> varied_workloads();

}  // namespace qddc::bench
