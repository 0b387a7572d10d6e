#pragma once

#include <cstdint>
#include <optional>
#include <vector>

namespace qddc {

/// One of the converters that take samples in turn. Its errors add to the ADC's own.
struct Core {
    double offset_lsb = 0;
    double gain_error = 0;
    double skew_s = 0;  ///< How late it samples.
};

/// The converter's analog flaws. All are off by default.
struct Impairments {
    std::optional<double> noise_dbfs;  ///< White, over the whole Nyquist band.
    double jitter_s = 0;               ///< Root mean square.
    double offset_lsb = 0;
    double gain_error = 0;
    std::optional<double> hd2_dbc;  ///< For a full-scale tone.
    std::optional<double> hd3_dbc;
    std::vector<double>
        inl_lsb;              ///< At points spread evenly from one end of the range to the other; none, or two or more.
    std::vector<Core> cores;  ///< Sample n is taken by core n, cyclically. Empty without interleaving.

    /// Whether any sample is taken off its ideal instant.
    bool delays_samples() const;
    bool any() const;
};

struct Tone {
    double frequency_hz = 0;
    double level_dbfs = -1;
    double phase_deg = 0;
};

/// A linear sweep, which starts again after `samples`.
struct Chirp {
    double start_hz = 0;
    double stop_hz = 0;
    double level_dbfs = -1;
    std::uint64_t samples = 1;
};

/// Gaussian noise in a band. Its level is its mean power, relative to a full-scale tone's.
struct NoiseBand {
    double frequency_hz = 0;
    double bandwidth_hz = 0;
    double level_dbfs = -20;
};

/// Random QPSK symbols on root-raised-cosine pulses. Its level is its mean power, relative to a full-scale tone's.
struct QpskCarrier {
    double frequency_hz = 0;
    double symbol_rate_hz = 0;
    double rolloff = 0.22;
    double level_dbfs = -12;
};

/// An impulse or a step, in I alone.
struct Edge {
    std::uint64_t sample = 0;
    double amplitude = 0.5;  ///< Full scale is 1.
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

struct AnalysisDesign {
    double bandwidth_hz = 0;        ///< The wanted band, both sides of DC together.
    std::uint64_t samples = 65536;  ///< At most so many outputs are measured.
    int harmonics = 6;              ///< The last harmonic that counts as distortion.
};

}  // namespace qddc
