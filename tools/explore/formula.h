#pragma once

#include <functional>
#include <string>

namespace qddc {

/// Gives the number that a key of the design has. It may throw Error.
using KeyReader = std::function<double(const std::string& key)>;

/// The value of a formula such as "64 / (cic.decimation * fir.decimation)", which has numbers, keys, + - * / and
/// brackets. Throws Error with the cause and the mend; the caller adds the place.
double formula_value(const std::string& formula, const KeyReader& value_of);

}  // namespace qddc
