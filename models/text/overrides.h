#pragma once

#include <string>
#include <vector>

#include "text/setting.h"

namespace qddc {

/// The place of every setting that an override gave.
inline constexpr const char* override_place = "--set";

/// Applies "a.b=5" or "a.list[0].c=-6" to a top table, and returns the parts of its key. Text needs no quotes, and an
/// empty value removes the key. Throws Error.
std::vector<std::string> apply_override(Setting& top, const std::string& text);

/// The key of "key=value", in lower case and without blanks around it.
std::string override_key(const std::string& text);

}  // namespace qddc
