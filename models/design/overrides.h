#pragma once

#include <string>
#include <vector>

#include "text/field.h"
#include "text/overrides.h"

namespace qddc {

/// The keys of a block's table that an override of `given` removes.
Words keys_replaced_by(const Setting& block, const Setting& given);

/// Applies each override to a design's top table, and removes what it replaces: the keys that it contradicts, and a
/// removed block's name from the chain. Throws Error.
void apply_overrides(Setting& top, const std::vector<std::string>& overrides);

}  // namespace qddc
