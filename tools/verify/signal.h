#pragma once

#include "verify/tape.h"

namespace qddc {

/// Samples of one stream, or each stream's in turn.
using Signal = std::vector<Iq>;

/// I for rail 0, and Q for rail 1.
inline Sample& part(Iq& sample, int rail) {
    return rail == 0 ? sample.i : sample.q;
}
inline Sample part(const Iq& sample, int rail) {
    return rail == 0 ? sample.i : sample.q;
}

inline Signal to_samples(const Values& values, bool complex) {
    Signal samples(values.size() / (complex ? 2 : 1));
    for (std::size_t n = 0; n < samples.size(); ++n)
        samples[n] = complex ? Iq{values[2 * n], values[2 * n + 1]} : Iq{values[n], 0};
    return samples;
}

inline void append_values(const Iq* samples, std::size_t count, bool complex, Values& values) {
    for (std::size_t n = 0; n < count; ++n) {
        values.push_back(samples[n].i);
        if (complex) values.push_back(samples[n].q);
    }
}

}  // namespace qddc
