#pragma once

#include <qddc/design.h>

#include <vector>

// What a chain does to a small tone, rounding aside. Frequencies are those after the mixer.
// A figure that does not exist, such as a loss at a null, is not finite.

namespace qddc {

/// The frequency, in cycles a sample, of the strongest line of a mixer's sequence.
double sequence_shift(const std::vector<Factor>& sequence);

/// The factor by which some output steps scale a value.
double steps_gain(const std::vector<OutputStep>& steps);

/// Magnitudes relative to DC.
double cic_response(const CicDesign& cic, double frequency_hz);
double fir_response(const FirDesign& fir, double frequency_hz);
double chain_response(const Design& design, double frequency_hz);

/// Output dBFS less input dBFS, for a tone that lands on DC.
double gain_db(const Design& design);

/// The filters' delay at DC, in input samples.
double group_delay_samples(const Design& design);

/// The loss at the band's edge.
double droop_db(const Design& design);

/// Peak to peak over the band.
double passband_ripple_db(const Design& design);

/// The least loss of anything that folds into the band.
double alias_rejection_db(const Design& design);

}  // namespace qddc
