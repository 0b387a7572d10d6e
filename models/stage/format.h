#pragma once

#include <qddc/sample.h>

namespace qddc {

/// The fewest two's-complement bits that hold all values of a format.
inline int signed_bits(const SampleFormat& format) {
    return format.bits + (format.is_signed ? 0 : 1);
}

/// The signed format that holds all values of `format`.
inline SampleFormat as_signed(SampleFormat format) {
    format.bits = signed_bits(format);
    format.is_signed = true;
    return format;
}

}  // namespace qddc
