#pragma once

#include <cstdint>
#include <ostream>

namespace qddc {

using Sample = std::int64_t;

/// One sample of a signal. `q` is 0 where the signal is real.
struct Iq {
    Sample i = 0;
    Sample q = 0;

    friend bool operator==(Iq a, Iq b) { return a.i == b.i && a.q == b.q; }
    friend bool operator!=(Iq a, Iq b) { return !(a == b); }
    friend std::ostream& operator<<(std::ostream& out, Iq v) { return out << '(' << v.i << ", " << v.q << ')'; }
};

/// What a block puts out. Its full scale is 2^(bits - 1).
struct SampleFormat {
    int bits = 0;
    bool is_signed = true;  ///< Only an output step can make it false.
    bool complex = false;
    double rate_hz = 0;
    int streams = 1;  ///< One sample of each stream, the first stream's first, makes a frame.

    /// Values in one sample of one stream.
    int channels() const { return complex ? 2 : 1; }

    /// Values in one frame.
    int values() const { return streams * channels(); }
};

inline constexpr int max_streams = 256;

}  // namespace qddc
