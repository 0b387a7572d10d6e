#pragma once

#include <qddc/design.h>

#include <string>
#include <vector>

// Values as a design file or --set writes them.

namespace qddc {

std::string pruning_text(const std::vector<int>& pruning);
std::string steps_text(const std::vector<OutputStep>& steps);

}  // namespace qddc
