#pragma once

#include <string>
#include <vector>

#include "text/setting.h"

namespace qddc {

/// Applies each "cic.stages=5" or "stimulus.tones[0].level_dbfs=-6" to a design's top table, and removes the keys
/// that it replaces. Text needs no quotes, and an empty value removes the key. Throws Error.
void apply_overrides(Setting& top, const std::vector<std::string>& overrides);

/// The key of "key=value", in lower case and without blanks around it.
std::string override_key(const std::string& text);

}  // namespace qddc
