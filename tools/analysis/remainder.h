#pragma once

#include <algorithm>
#include <optional>
#include <variant>

#include "analysis/power_spectrum.h"
#include "analysis/sine_fit.h"

namespace qddc {

/// Nearer to DC than this, a tone cannot be told from its own harmonics.
inline constexpr long min_tone_cycles = 5;

/// A record's spectrum after its tone and its DC were fitted and taken out, so that neither leaks.
struct Remainder {
    SineFit fit;
    PowerSpectrum spectrum;
    std::vector<double> floor;
    long tone_bin = 0;
    long radius = 0;  ///< So many bins on each side belong to the tone, to DC, and to each harmonic.

    long bins_from_tone_or_dc(long bin) const {
        return std::min(spectrum.bins_apart(bin, tone_bin), spectrum.bins_apart(bin, spectrum.dc_bin));
    }
};

/// Why a peak cannot be measured as a tone.
enum class NoTone { too_near_dc, at_half_the_rate, not_steady };

/// Takes out the tone that peaks at bin `peak` of the record's `spectrum`.
std::variant<Remainder, NoTone> take_out_tone(const Record& record, SpectrumAnalyser& analyser,
                                              const PowerSpectrum& spectrum, long peak);

/// The record without the tones just outside the band, whose lobes would reach into it; nothing if there are none.
std::optional<Remainder> without_neighbours(const Record& record, SpectrumAnalyser& analyser,
                                            const PowerSpectrum& spectrum, const std::vector<double>& floor,
                                            double edge_hz);

}  // namespace qddc
