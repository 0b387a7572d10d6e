#pragma once

#include <boost/multiprecision/cpp_int.hpp>
#include <memory>

#include "dsp/word.h"

namespace qddc {

/// Holds anything that a valid design can ask for.
using WidestWord = boost::multiprecision::int512_t;

/// Makes a Made<Word> for the narrowest integer type that has `bits` bits.
template <class Base, template <class> class Made, class... Arguments>
std::unique_ptr<Base> make_for_word(int bits, const Arguments&... arguments) {
    if (bits <= 64) return std::make_unique<Made<std::int64_t>>(arguments...);
    if (bits <= 128) return std::make_unique<Made<__int128_t>>(arguments...);
    return std::make_unique<Made<WidestWord>>(arguments...);
}

}  // namespace qddc
