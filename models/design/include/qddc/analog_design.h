#pragma once

#include <qddc/adc_design.h>

#include <cstdint>
#include <optional>
#include <vector>

namespace qddc {

struct Tone {
    double frequency_hz = 0;
    double level_dbfs = -1;
    double phase_deg = 0;
    std::optional<int> stream{};  ///< Of the ADC, here and in the other signals. Without one, it goes to all.
};

/// A linear sweep, which starts again after `samples`.
struct Chirp {
    double start_hz = 0;
    double stop_hz = 0;
    double level_dbfs = -1;
    std::uint64_t samples = 1;
    std::optional<int> stream{};
};

/// Gaussian noise in a band. Its level is its mean power, relative to a full-scale tone's.
struct NoiseBand {
    double frequency_hz = 0;
    double bandwidth_hz = 0;
    double level_dbfs = -20;
    std::optional<int> stream{};
};

/// Random QPSK symbols on root-raised-cosine pulses. Its level is its mean power, relative to a full-scale tone's.
struct QpskCarrier {
    double frequency_hz = 0;
    double symbol_rate_hz = 0;
    double rolloff = 0.22;
    double level_dbfs = -12;
    std::optional<int> stream{};
};

/// An impulse or a step, in I alone.
struct Edge {
    std::uint64_t sample = 0;
    double amplitude = 0.5;  ///< Full scale is 1.
    std::optional<int> stream{};
};

/// The signal at the ADC's input when no file is given: the sum of all that is listed.
struct StimulusDesign {
    std::uint64_t samples = 1048576;
    std::uint64_t seed = 1;
    std::vector<Tone> tones;
    std::vector<Chirp> chirps;
    std::vector<NoiseBand> noise;
    std::vector<QpskCarrier> qpsk;
    std::vector<Edge> impulses;
    std::vector<Edge> steps;
};

/// What the filters must reject from this distance from the band's centre, up to that of the next entry.
struct MaskEntry {
    double from_hz = 0;
    double rejection_db = 0;
};

struct AnalysisDesign {
    double bandwidth_hz = 0;        ///< The wanted band, both sides of DC together.
    std::uint64_t samples = 65536;  ///< At most so many outputs are measured.
    int harmonics = 6;              ///< The last harmonic that counts as distortion.
    std::vector<MaskEntry> mask{};
};

}  // namespace qddc
