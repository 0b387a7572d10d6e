#pragma once

#include <qddc/design.h>

namespace qddc {

/// A page of what is known of a design's first stream without running it. `listing` is its file.
std::string design_report(const Design& design, const std::string& summary, const std::vector<Warning>& warnings,
                          const std::string& listing);

}  // namespace qddc
