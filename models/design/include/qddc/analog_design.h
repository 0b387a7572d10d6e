#pragma once

#include <cstdint>
#include <vector>

namespace qddc {

/// The converter's analog flaws. All are off by default.
struct Impairments {};

struct Tone {
    double frequency_hz = 0;
    double level_dbfs = -1;
    double phase_deg = 0;
};

/// The signal at the ADC's input when no file is given.
struct StimulusDesign {
    std::uint64_t samples = 1048576;
    std::uint64_t seed = 1;
    std::vector<Tone> tones;
};

struct AnalysisDesign {
    double bandwidth_hz = 0;  ///< The wanted band, both sides of DC together.
};

}  // namespace qddc
