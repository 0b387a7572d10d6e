#pragma once

#include <memory>
#include <optional>

#include "analysis/record.h"

namespace qddc {

/// A line's power lies within `lobe_bins` of its centre, and all but 0.01 dB of it within `line_bins`.
inline constexpr long lobe_bins = 7;
inline constexpr long line_bins = 3;

struct BinRange {
    long first = 0;
    long last = 0;

    bool holds(long bin) const { return bin >= first && bin <= last; }
    double sum(const std::vector<double>& power) const;
};

/// Each bin's share of a record's power, where a full-scale tone's bins sum to 1. The bins rise from -Fs/2, or from 0
/// if the record is real.
struct PowerSpectrum {
    std::vector<double> power;
    double bin_hz = 0;
    long dc_bin = 0;
    bool complex = false;
    double noise_bandwidth_bins = 1;  ///< A tone's power over that of the bin at its centre.

    long size() const { return static_cast<long>(power.size()); }
    double frequency_hz(long bin) const { return static_cast<double>(bin - dc_bin) * bin_hz; }
    long bin_of(double frequency_hz) const;

    /// The bin that is `offset` from `bin`, if there is one. A complex spectrum's two ends are neighbours.
    std::optional<long> neighbour(long bin, long offset) const;
    long bins_apart(long a, long b) const;

    /// Whether a real record's line at `bin` overlaps its mirror beyond Fs/2.
    bool meets_its_mirror(long bin) const { return !complex && bin + line_bins >= size(); }

    /// The bins within `radius` of `bin`.
    std::vector<long> around(long bin, long radius) const;
    double power_around(long bin, long radius) const;

    /// The bins within `edge_hz` of DC.
    BinRange band(double edge_hz) const;

    /// The peak of the strongest line within `edge_hz` of DC. Of two equal lines, it is the one nearer to DC.
    long strongest_line(double edge_hz) const;

    /// The frequency of the line that peaks at `bin`, to a small part of a bin.
    double line_hz(long bin) const;

    /// The noise under each bin: the noise_level() of the 192 around it.
    std::vector<double> noise_floor() const;
};

/// The mean power of noise in these bins, by their median, which lines do not move.
double noise_level(std::vector<double> power);

/// Takes spectra of one length through a Kaiser window with β = 20, whose leakage stays 155 dB down.
class SpectrumAnalyser {
public:
    /// Uses the greatest length up to `samples` that has no prime factor above 5, where the FFT is fast.
    explicit SpectrumAnalyser(std::size_t samples);
    ~SpectrumAnalyser();

    std::size_t length() const { return window_.size(); }

    /// Each sample's weight in the spectrum's power. They sum to 1.
    const std::vector<double>& weights() const { return weights_; }

    /// Of the record's first length() samples, less `dc`.
    PowerSpectrum spectrum(const Record& record, std::complex<double> dc = 0);

private:
    struct Transform;
    std::unique_ptr<Transform> transform_;
    std::vector<double> window_;
    std::vector<double> weights_;
};

}  // namespace qddc
