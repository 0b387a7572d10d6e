#pragma once

#include <qddc/design.h>

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace qddc {

using Signal = std::vector<Iq>;

/// I for channel 0, and Q for channel 1.
inline Sample& part(Iq& sample, int channel) {
    return channel == 0 ? sample.i : sample.q;
}
inline Sample part(const Iq& sample, int channel) {
    return channel == 0 ? sample.i : sample.q;
}

/// What went into some RTL, and what came out.
struct RtlRun {
    Signal codes;
    Signal actual;
    bool actual_is_complex = false;
    std::vector<std::uint64_t> unknown;  ///< The outputs that had X or Z digits, in order.
    std::size_t allow_missing = 8;       ///< Outputs that may still be in the RTL's pipeline.
    std::vector<Warning> warnings;
};

/// A sample file, and its format if that is not its extension.
struct SampleFile {
    std::string path;
    std::string format;
};

// These two throw Error. An output file with nothing in it is no error: it is what broken RTL writes.
void read_codes(const Design& design, const SampleFile& file, RtlRun& run);
/// A `format` of 0 bits is not known, and then the file says whether it is complex.
void read_actual(const SampleFormat& format, const SampleFile& file, RtlRun& run);

/// The output of a design's first `blocks` blocks, the ADC among them, or of all.
Signal outputs_of(const Design& design, const Signal& codes, std::size_t blocks = SIZE_MAX);

/// What enters the CIC, for the first `samples` codes.
Signal mixed_signal(const Design& design, const Signal& codes, std::size_t samples);

/// Whether the design gives every output of the run, and no more besides than are allowed to be missing.
/// It stops at the first difference.
bool reproduces(const Design& design, const RtlRun& run);

}  // namespace qddc
