#pragma once

#include <complex>
#include <cstdint>
#include <limits>
#include <vector>

#include "verify/match/opening.h"

// A chain without its rounding, in floating point: quick to try at every offset, and never taken as proof.

namespace qddc {

using Wave = std::vector<std::complex<double>>;

Wave to_wave(const Signal& signal);

/// One stage of a CIC at the full rate: each sample becomes the sum of the latest `length`.
void apply_boxcar(Wave& wave, std::size_t length);

struct OffsetFit {
    std::int64_t offset = 0;
    double gain = 0;
    double residual = std::numeric_limits<double>::infinity();  ///< RMS in output units, without the worst fifth.
};

/// Finds where in a full-rate wave a run's outputs were taken.
class OffsetFitter {
public:
    /// Output m is sample offset + m * period.
    OffsetFitter(const Opening& run, std::int64_t period);

    void pin_offset(std::int64_t offset) { least_offset_ = most_offset_ = offset; }

    /// Outputs that tell something: they change, and are neither saturated nor wrapped by their looks.
    std::size_t informative_outputs() const { return indices_.size(); }
    /// Their RMS about their mean, without the furthest fifth, which a step in the input would dominate.
    double spread() const;
    /// How much of the wave fit() reads.
    std::size_t samples_needed() const;

    /// Tries every `stride`th offset that the run's length allows, and refines the best.
    OffsetFit fit(const Wave& wave, std::int64_t stride) const;

private:
    /// Least squares for a gain and a constant, over the outputs in `use`. Leaves their errors in `errors`, if given.
    OffsetFit fit_at(const Wave& wave, std::int64_t offset, const std::vector<std::size_t>& use,
                     std::vector<double>* errors = nullptr) const;
    OffsetFit trimmed_fit_at(const Wave& wave, std::int64_t offset) const;

    std::vector<std::int64_t> indices_;  ///< In the wave, for an offset of 0.
    Wave values_;
    std::vector<std::size_t> all_;
    std::int64_t least_offset_ = 0;
    std::int64_t most_offset_ = 0;
};

}  // namespace qddc
