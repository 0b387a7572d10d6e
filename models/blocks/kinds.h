#pragma once

#include <vector>

#include "stage/kind.h"

namespace qddc {

/// Every kind of block that can follow the ADC.
const std::vector<const Kind*>& kinds();

/// Null if there is none of this name.
const Kind* find_kind(std::string_view name);

Words kind_names();

}  // namespace qddc
