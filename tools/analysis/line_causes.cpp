#include "analysis/line_causes.h"

#include <fmt/core.h>

#include <algorithm>

#include "design/response.h"
#include "text/quantity.h"

namespace qddc {
namespace {

/// Products of more tones than this lie so densely that a match would prove nothing.
constexpr std::size_t max_explained_tones = 8;

double amplitude_of(std::optional<double> db) {
    return db ? std::pow(10.0, *db / 20) : 0;
}

/// Follows lines from the ADC to a design's output.
class Prediction {
public:
    explicit Prediction(const Design& design)
        : design_(design), flaws_(design.adc.impairments), response_(design), gain_db_(response_.gain_db()) {}

    std::vector<ExpectedLine> lines;

    /// `amplitude` is 0 where the tone's level is not known.
    void add_products(double tone_hz, double amplitude, bool measured) {
        const std::string of = format_hz(std::abs(tone_hz));
        const double side_hz = wanted_side_hz(design_, tone_hz);
        if (!measured) {
            const bool folds = std::abs(after_mixer_hz(design_, side_hz)) > design_.output.rate_hz / 2;
            add(side_hz, amplitude, folds ? "alias" : "tone", folds ? "alias of " + of : "the tone at " + of);
        }
        if (design_.adc.output.complex) {
            add(-side_hz, 0, "image", "I/Q image of " + of);
        } else if (design_.output.complex || response_.mixes()) {
            add(-side_hz, amplitude, "image", "image of " + of);
        }
        for (int order = 2; order <= design_.analysis.harmonics; ++order) {
            const double dbc = order == 2   ? amplitude_of(flaws_.hd2_dbc)
                               : order == 3 ? amplitude_of(flaws_.hd3_dbc)
                                            : 0;
            for (const int sign : {1, -1}) {
                add(sign * order * tone_hz, dbc * std::pow(amplitude, order), "harmonic",
                    fmt::format("harmonic {} of {}", order, of), measured ? order : 0);
            }
        }
        for (std::size_t k = 1; k < flaws_.cores.size(); ++k) {
            for (const double side : {side_hz, -side_hz}) {
                if (side != side_hz && design_.adc.output.complex) continue;
                const double mismatch = core_line(
                    k, [&](const Core& core) { return std::polar(1 + core.gain_error, two_pi * side * core.skew_s); });
                if (mismatch > 1e-12)
                    add(core_hz(k) + side, amplitude * mismatch, "interleave", "gain or skew mismatch, on " + of);
            }
        }
    }

    void add_offset_spurs() {
        if (response_.mixes()) add(0, 0, "offset", "the ADC's DC, moved by the mixer");
        for (std::size_t k = 1; k < flaws_.cores.size(); ++k) {
            const double lsb = core_line(k, [](const Core& core) { return std::complex(core.offset_lsb); });
            if (lsb < 1e-9) continue;
            add(core_hz(k), 2 * lsb / static_cast<double>(design_.adc.mid_scale()), "interleave",
                fmt::format("offset mismatch, at {}/{} Fs", std::min(k, flaws_.cores.size() - k), flaws_.cores.size()));
        }
    }

    void add_intermodulation(const Tone& a, const Tone& b) {
        const double x = amplitude_of(a.level_dbfs), y = amplitude_of(b.level_dbfs);
        const std::string of =
            fmt::format("intermodulation of {} and {}", format_hz(a.frequency_hz), format_hz(b.frequency_hz));
        for (const int sign : {1, -1}) {
            for (const double other_hz : {b.frequency_hz, -b.frequency_hz}) {
                if (flaws_.hd2_dbc)
                    add(sign * a.frequency_hz + other_hz, 2 * amplitude_of(flaws_.hd2_dbc) * x * y, "intermodulation",
                        of);
                if (flaws_.hd3_dbc)
                    add(sign * 2 * a.frequency_hz + other_hz, 3 * amplitude_of(flaws_.hd3_dbc) * x * x * y,
                        "intermodulation", of);
            }
        }
    }

private:
    void add(double input_hz, double amplitude, const char* cause, const std::string& detail, int harmonic = 0) {
        const double mixed_hz = response_.mixed_hz(input_hz);
        std::optional<double> level_dbfs;
        if (amplitude > 0) level_dbfs = gain_db_ + 20 * std::log10(amplitude * response_.tone_gain(input_hz));
        lines.push_back({mixed_hz, cause, detail, harmonic, level_dbfs});
    }

    double core_hz(std::size_t k) const {
        return design_.adc.output.rate_hz * static_cast<double>(k) / static_cast<double>(flaws_.cores.size());
    }

    /// The magnitude of line k of a value that repeats with the cores.
    template <class Value>
    double core_line(std::size_t k, Value value) const {
        const auto cores = static_cast<double>(flaws_.cores.size());
        std::complex<double> sum;
        for (std::size_t n = 0; n < flaws_.cores.size(); ++n)
            sum += value(flaws_.cores[n]) * std::polar(1.0, -two_pi * static_cast<double>(k * n) / cores);
        return std::abs(sum) / cores;
    }

    const Design& design_;
    const Impairments& flaws_;
    ChainResponse response_;
    double gain_db_;
};

}  // namespace

double after_mixer_hz(const Design& design, double input_hz) {
    return ChainResponse(design).mixed_hz(input_hz);
}

double wanted_side_hz(const Design& design, double frequency_hz) {
    const double centre_hz = ChainResponse(design).centre_hz();
    const auto distance_hz = [&](double hz) {
        return std::abs(std::remainder(hz - centre_hz, design.adc.output.rate_hz));
    };
    const bool mirror = !design.adc.output.complex && distance_hz(-frequency_hz) < distance_hz(frequency_hz);
    return mirror ? -frequency_hz : frequency_hz;
}

LineCauses capture_causes(bool complex, int last_harmonic) {
    return [complex, last_harmonic](double tone_hz, double /*bin_hz*/) {
        std::vector<ExpectedLine> lines;
        if (complex) lines.push_back({-tone_hz, "image", "I/Q image", 0, {}});
        for (int order = 2; order <= last_harmonic; ++order) {
            for (const int sign : {1, -1})
                lines.push_back({sign * order * tone_hz, "harmonic", fmt::format("harmonic {}", order), order, {}});
        }
        return lines;
    };
}

LineCauses design_causes(const Design& design, bool own_stimulus) {
    auto tones = own_stimulus ? design.stimulus.tones : std::vector<Tone>();
    std::stable_sort(tones.begin(), tones.end(),
                     [](const Tone& a, const Tone& b) { return a.level_dbfs > b.level_dbfs; });
    tones.resize(std::min(tones.size(), max_explained_tones));
    return [design, tones](double tone_hz, double bin_hz) {
        const Record output{{}, design.output.complex, design.output.rate_hz};
        Prediction prediction(design);
        bool found = false;
        for (const Tone& tone : tones) {
            const double lands_hz = output.folded(after_mixer_hz(design, wanted_side_hz(design, tone.frequency_hz)));
            const bool measured = !found && std::abs(lands_hz - tone_hz) < bin_hz;
            found |= measured;
            prediction.add_products(tone.frequency_hz, amplitude_of(tone.level_dbfs), measured);
            for (const Tone& other : tones) {
                if (&other != &tone) prediction.add_intermodulation(tone, other);
            }
        }
        if (!found) prediction.add_products(tone_hz - after_mixer_hz(design, 0), 0, true);
        prediction.add_offset_spurs();
        return prediction.lines;
    };
}

}  // namespace qddc
