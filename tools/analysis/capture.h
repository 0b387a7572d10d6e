#pragma once

#include "analysis/record.h"
#include "signal/files/sample_reader.h"

namespace qddc {

/// The start of a sample file, scaled to its full scale, and what is known of the whole.
struct Capture {
    FileInfo info;
    Record record;  ///< Its rate is 1 where that is not known.
    bool has_rate = false;
    std::uint64_t samples = 0;
    std::optional<int> bits;
    double full_scale = 1;  ///< In the file's own units, like the next three.
    double least = HUGE_VAL;
    double greatest = -HUGE_VAL;
    std::complex<double> mean;
    std::vector<Warning> warnings;
};

struct CaptureOptions {
    ReadOptions read;  ///< Its `bits` is the converter's.
    std::optional<double> rate_hz;
    std::optional<double> full_scale;
    std::size_t max_samples = 1 << 20;
};

/// Reads the whole file, and keeps its first `max_samples`. Throws Error.
Capture read_capture(const std::string& path, const CaptureOptions& options);

}  // namespace qddc
