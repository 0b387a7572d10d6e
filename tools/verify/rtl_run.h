#pragma once

#include <qddc/design.h>

#include <cstdint>
#include <string>
#include <vector>

#include "verify/tape.h"

namespace qddc {

/// What went into some RTL, and what came out.
struct RtlRun {
    Tape codes;
    Tape actual;
    Tape unknown;                   ///< The numbers of the outputs that had X or Z digits, in order.
    bool is_padded = false;         ///< Whether `actual` is from a bus, whose bits above a sample's mean nothing.
    std::size_t allow_missing = 8;  ///< Outputs that may still be in the RTL's pipeline.
    std::vector<Warning> warnings;

    /// Up to `frames` outputs from `first` on, as samples of this format.
    Values outputs(const SampleFormat& format, std::uint64_t first, std::size_t frames) const;
};

/// A sample file, and its format if that is not its extension.
struct SampleFile {
    std::string path;
    std::string format;
};

// These two throw Error. An output file with nothing in it is no error: it is what broken RTL writes.
void read_codes(const Design& design, const SampleFile& file, RtlRun& run);
/// A `format` of 0 bits and one stream is not known, and then the file says whether it is complex.
void read_actual(const SampleFormat& format, const SampleFile& file, RtlRun& run);

}  // namespace qddc
