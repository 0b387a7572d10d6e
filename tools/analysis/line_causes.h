#pragma once

#include <qddc/design.h>

#include <functional>

#include "analysis/record.h"

namespace qddc {

/// A place in a record's spectrum where something is known to put a line.
struct ExpectedLine {
    double frequency_hz = 0;  ///< Not yet folded into the record's band.
    std::string cause;        ///< "harmonic", "image", "interleave", "alias", "intermodulation", "offset" or "tone".
    std::string detail;       ///< For people.
    int harmonic = 0;         ///< Its order, if it is a harmonic of the measured tone.
    std::optional<double> level_dbfs;  ///< Where the design predicts it.
};

/// The lines to expect beside a tone measured at `tone_hz`, in a spectrum whose bins are `bin_hz` apart.
using LineCauses = std::function<std::vector<ExpectedLine>(double tone_hz, double bin_hz)>;

/// For a capture of which nothing else is known: harmonics 2 to `last_harmonic`, and the image of an I/Q pair.
LineCauses capture_causes(bool complex, int last_harmonic);

/// For a design's output. `own_stimulus` is false where the input came from a file.
LineCauses design_causes(const Design& design, bool own_stimulus);

/// Where a line at the ADC's input lies after the mixer, before any decimation folds it.
double after_mixer_hz(const Design& design, double input_hz);

/// The frequency at the input, ±`frequency_hz` for a real ADC, that the mixer brings nearest to DC.
double wanted_side_hz(const Design& design, double frequency_hz);

}  // namespace qddc
