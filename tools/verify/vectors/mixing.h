#pragma once

#include "verify/rtl_run.h"

// The mixer as a function of a sample's number, for planning inputs that have not been fed yet.

namespace qddc {

/// Samples after which a multiplier-free mixer repeats; 1 for any other design.
std::size_t mixer_phases(const Design& design);

/// What multiplies sample n; 1 without a mixer.
Factor factor_at(const Design& design, std::size_t n);

/// One channel of sample n after the mixer, before any rounding, for a decoded input.
Sample mixer_sum(const Design& design, std::size_t n, Iq value, int channel);

/// The code whose decoded value this is, or the nearest that the ADC has.
Sample code_of(const AdcDesign& adc, Sample value);
Iq code_of(const AdcDesign& adc, Iq value);
Iq value_of(const AdcDesign& adc, Iq code);

/// The code for sample n that takes a channel furthest in the direction of `sign`.
Iq extreme_code(const Design& design, std::size_t n, int channel, int sign);

}  // namespace qddc
