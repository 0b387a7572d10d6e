#pragma once

#include <qddc/design.h>

#include "stage/block.h"

namespace qddc {

/// A count for each stage of a design, and the meters that fill them. Where the bounds prove that a count stays 0, its
/// meter asks for no counting, which then costs no time.
class OverflowCounts {
public:
    explicit OverflowCounts(const Design& design);
    OverflowCounts(const OverflowCounts&) = delete;

    const std::vector<Meter>& meters() const { return meters_; }
    const std::vector<Overflows>& counts() const { return counts_; }

private:
    std::vector<Overflows> counts_;
    std::vector<Meter> meters_;
};

}  // namespace qddc
