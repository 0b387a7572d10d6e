#pragma once

#include "verify/rtl_run.h"
#include "verify/signal.h"

namespace qddc {

/// The first outputs of a run's first stream, from which a design is estimated. Only the whole run can confirm one.
struct Opening {
    /// `streams` is the number of streams in the run's output.
    Opening(const RtlRun& run, int streams);

    int channels() const { return actual_is_complex ? 2 : 1; }

    /// Whether an output with this value may have been clipped.
    bool is_at_rail(Sample value) const { return value <= low || value >= high; }

    const RtlRun& whole;
    bool actual_is_complex;
    Signal actual;
    Sample low = 0;  ///< With `high`, the range of 0 and all the run's outputs.
    Sample high = 0;
};

/// The first stream of a design's first outputs; fewer if the run's codes trigger no more.
Signal first_stream(const Design& design, const Opening& run, std::size_t outputs);

/// What a design's mixer, or else its ADC, gives for the first codes.
Signal mixed_signal(const Design& design, const Opening& run, std::size_t samples);

}  // namespace qddc
