#pragma once

#include "stage/boost_integers.h"

namespace qddc {

/// An integer of any size, whose shifts and masks act as on two's complement.
using BigInteger =
    boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>, boost::multiprecision::et_off>;

/// The bits of a value that is not negative, without leading zeros.
inline int bit_length(const BigInteger& v) {
    return v == 0 ? 0 : static_cast<int>(msb(v)) + 1;
}

}  // namespace qddc
