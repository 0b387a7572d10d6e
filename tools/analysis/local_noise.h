#pragma once

#include "analysis/power_spectrum.h"

namespace qddc {

/// A record's noise bin by bin, also under its lines.
///
/// The floor, a median of many bins, is the better guess at what a line hides where the noise is smooth. It is far off
/// behind a narrow filter, or where the noise is shaped. So the lines whose frequencies are known are fitted and taken
/// out here, which lays bare most of the noise under them.
class LocalNoise {
public:
    /// `floor` must outlive this.
    LocalNoise(const Record& record, SpectrumAnalyser& analyser, const std::vector<double>& floor,
               const std::vector<double>& known_hz);

    /// The noise in each bin.
    const std::vector<double>& power() const { return power_; }

    /// The peaks of the lines that were not known.
    const std::vector<long>& other_lines() const { return other_lines_; }

    /// Whether the `power` that peaks at `bin` is a line's, rather than a peak of the noise around it.
    bool is_line(long bin, double power) const;

    /// Whether it stands out from the noise further off, as several lines do that are too close to tell apart.
    bool is_cluster(long bin, double power) const;

    /// What the fit left of the known line at `bin`: its drift, or a spur too near to resolve. 0 if only noise is left.
    double leftover(long bin) const;

    /// Whether the noise in `band`, at the lines at `centres`, is further from the floor than chance allows.
    bool contradicts_floor(const std::vector<long>& centres, BinRange band) const;

    /// The standard deviation that chance gives to the noise power in `band`.
    double chance_error(BinRange band) const;

private:
    /// The noise that shows in some bins, and how many bins' worth it is.
    struct Evidence {
        double power = 0;
        double bins = 0;
    };

    void note_fitted(double frequency_hz, const Record& record);
    void cover(long bin);
    Evidence evidence_in(const std::vector<long>& bins) const;
    double density_at(long bin) const;
    bool strays_from_floor(const std::vector<long>& bins) const;
    double power_left_at(long bin) const;
    double noise_beside(long bin, double power, long radius) const;

    const std::vector<double>& floor_;
    PowerSpectrum seen_;         ///< Without the known lines.
    std::vector<double> kept_;   ///< The share of each bin's noise that their fit left.
    std::vector<bool> covered_;  ///< By a line that is still there.
    std::vector<long> other_lines_;
    std::vector<double> power_;
};

}  // namespace qddc
