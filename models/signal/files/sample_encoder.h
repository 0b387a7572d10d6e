#pragma once

#include <qddc/sample.h>

#include <string_view>
#include <vector>

#include "signal/files/raw_type.h"
#include "stage/format.h"

namespace qddc {

/// Turns samples into little-endian values, I and Q interleaved: integers as they are, floats scaled to ±1.
class SampleEncoder {
public:
    SampleEncoder(RawType type, const SampleFormat& format) : type_(type), format_(format) {}

    /// The bytes last until the next call.
    std::string_view encode(const Iq* samples, std::size_t count);

    RawType type() const { return type_; }

private:
    RawType type_;
    SampleFormat format_;
    std::vector<char> bytes_;
};

}  // namespace qddc
