#pragma once

#include <memory>

#include "stage/boost_integers.h"
#include "stage/step_arithmetic.h"

namespace qddc {

/// Holds anything that a valid design can ask for.
using WidestWord = boost::multiprecision::int512_t;

/// Calls `make` with a 0 of the narrowest integer type that has `bits` bits.
template <class Make>
auto with_word(int bits, Make make) {
    if (bits <= 64) return make(std::int64_t{0});
    if (bits <= 128) return make(__int128_t{0});
    return make(WidestWord{0});
}

/// Makes a Made<Word> for that type.
template <class Base, template <class> class Made, class... Arguments>
std::unique_ptr<Base> make_for_word(int bits, const Arguments&... arguments) {
    return with_word(
        bits, [&](auto zero) -> std::unique_ptr<Base> { return std::make_unique<Made<decltype(zero)>>(arguments...); });
}

}  // namespace qddc
