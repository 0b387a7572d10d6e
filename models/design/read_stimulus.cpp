#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <limits>

#include "design/chain.h"
#include "design/read.h"
#include "design/response.h"

namespace qddc {
namespace {

constexpr std::size_t max_signals = 256;
constexpr std::size_t max_mask_entries = 256;
constexpr std::int64_t max_samples = 1'000'000'000'000;

/// Beyond so many times the sample rate, a double cannot hold a sweep's phase or a jittered tone's.
constexpr double max_frequency_ratio = 1e4;

/// Reads the signals of [stimulus], whose defaults put each in the wanted band.
class SignalReader {
public:
    SignalReader(const Design& design, std::uint64_t samples)
        : design_(design),
          rate_hz_(design.adc.output.rate_hz),
          bandwidth_hz_(design.analysis.bandwidth_hz),
          shift_hz_(-ChainResponse(design).centre_hz()),
          complex_(design.adc.output.complex),
          samples_(samples) {}

    /// The default lands at no simple fraction of any rate.
    Tone default_tone() const {
        // A sigma-delta loop runs away well below full scale.
        return {input_for((std::sqrt(5.0) - 1) / 10 * bandwidth_hz_), design_.adc.modulator ? -9 : Tone{}.level_dbfs};
    }

    /// One in each stream's band, which share the converter's range if they share the converter.
    std::vector<Tone> default_tones() const {
        const auto differs = [](const StagePointer& stage) { return !stage->per_stream.empty(); };
        if (std::none_of(design_.stages.begin(), design_.stages.end(), differs)) return {default_tone()};
        std::vector<Tone> tones;
        for (int stream = 0; stream < design_.output.streams; ++stream) {
            Tone& tone = tones.emplace_back(SignalReader(for_stream(design_, stream), samples_).default_tone());
            if (design_.adc.output.streams > 1) tone.stream = stream;
            if (!tone.stream) tone.level_dbfs -= 20 * std::log10(design_.output.streams);
        }
        return tones;
    }

    Tone tone(const Field& table) const {
        table.allow({"frequency", "level_dbfs", "phase_deg", "stream"});
        return {frequency(table["frequency"], default_tone().frequency_hz), level(table, default_tone().level_dbfs),
                table["phase_deg"].number(-1e6, 1e6, 0)};
    }

    Chirp chirp(const Field& table) const {
        table.allow({"start", "stop", "level_dbfs", "samples", "stream"});
        const double low_hz = input_for(0) - bandwidth_hz_ / 2;
        return {
            frequency(table["start"], complex_ ? low_hz : std::max(low_hz, 0.0)),
            frequency(table["stop"], low_hz + bandwidth_hz_), level(table, Chirp{}.level_dbfs),
            static_cast<std::uint64_t>(table["samples"].integer(1, max_samples, static_cast<std::int64_t>(samples_)))};
    }

    NoiseBand noise(const Field& table) const {
        table.allow({"frequency", "bandwidth", "level_dbfs", "stream"});
        return {frequency(table["frequency"], input_for(0)),
                table["bandwidth"].quantity(Unit::hertz, rate_hz_ * 1e-15, rate_hz_, bandwidth_hz_),
                level(table, NoiseBand{}.level_dbfs)};
    }

    QpskCarrier qpsk(const Field& table) const {
        table.allow({"frequency", "symbol_rate", "rolloff", "level_dbfs", "stream"});
        const double rolloff = table["rolloff"].number(0.1, 1, QpskCarrier{}.rolloff);
        return {frequency(table["frequency"], input_for(0)),
                table["symbol_rate"].quantity(Unit::hertz, rate_hz_ * 1e-15, rate_hz_, bandwidth_hz_ / (1 + rolloff)),
                rolloff, level(table, QpskCarrier{}.level_dbfs)};
    }

    Edge edge(const Field& table) const {
        table.allow({"sample", "amplitude", "stream"});
        return {static_cast<std::uint64_t>(table["sample"].integer(0, static_cast<std::int64_t>(samples_) - 1, 0)),
                table["amplitude"].number(-1e5, 1e5, Edge{}.amplitude)};
    }

    /// A list of tables, or one table alone.
    template <class Signal>
    std::vector<Signal> all(const Field& field, Signal (SignalReader::*read)(const Field&) const) const {
        if (!field) return {};
        std::vector<Signal> signals;
        for (const Field& entry : field.setting().is_table() ? std::vector{field} : field.list(0, max_signals)) {
            if (!entry["stream"]) {
                signals.push_back((this->*read)(entry));
                continue;
            }
            const int stream = entry["stream"].small_integer(0, design_.adc.output.streams - 1);
            signals.emplace_back((SignalReader(for_stream(design_, stream), samples_).*read)(entry)).stream = stream;
        }
        return signals;
    }

private:
    double input_for(double output_hz) const {
        return complex_ ? output_hz - shift_hz_ : std::abs(output_hz - shift_hz_);
    }

    double frequency(const Field& field, double fallback) const {
        return field.quantity(Unit::hertz, -max_frequency_ratio * rate_hz_, max_frequency_ratio * rate_hz_, fallback);
    }

    static double level(const Field& table, double fallback) { return table["level_dbfs"].number(-400, 100, fallback); }

    const Design& design_;
    double rate_hz_;
    double bandwidth_hz_;
    double shift_hz_;
    bool complex_;
    std::uint64_t samples_;
};

}  // namespace

AnalysisDesign read_analysis(const Field& table, double lowest_rate_hz) {
    table.allow({"bandwidth", "samples", "harmonics", "mask"});
    AnalysisDesign analysis;
    analysis.bandwidth_hz =
        table["bandwidth"].quantity(Unit::hertz, lowest_rate_hz * 1e-9, lowest_rate_hz, lowest_rate_hz / 4);
    analysis.samples =
        static_cast<std::uint64_t>(table["samples"].integer(256, 1 << 22, static_cast<std::int64_t>(analysis.samples)));
    analysis.harmonics = table["harmonics"].small_integer(2, 50, analysis.harmonics);
    for (const Field& entry : table["mask"] ? table["mask"].list(0, max_mask_entries) : std::vector<Field>()) {
        const double from_hz = entry.allow({"from", "rejection_db"})["from"].quantity(Unit::hertz, 0, 1e23);
        if (!analysis.mask.empty() && from_hz <= analysis.mask.back().from_hz)
            entry["from"].fail("is not above the entry before; list them by rising frequency");
        analysis.mask.push_back({from_hz, entry["rejection_db"].number(-100, 400)});
    }
    return analysis;
}

StimulusDesign read_stimulus(const Field& table, const Design& design) {
    table.allow({"samples", "seed", "tones", "chirps", "noise", "qpsk", "impulses", "steps"});
    StimulusDesign stimulus;
    // Through an interpolator, a few samples are many outputs and many cycles.
    const double cycles = static_cast<double>(design.clock.cycles) / static_cast<double>(design.clock.samples);
    const auto most =
        static_cast<std::int64_t>(std::min(0x1p62 / std::max(cycles, highest_ratio(design.stages)), 1.0 * max_samples));
    const auto usual = static_cast<std::int64_t>(std::clamp(0x1p26 / highest_ratio(design.stages), 1.0, 1048576.0));
    stimulus.samples = static_cast<std::uint64_t>(table["samples"].integer(1, most, std::min(usual, most)));
    stimulus.seed = static_cast<std::uint64_t>(table["seed"].integer(0, std::numeric_limits<std::int64_t>::max(), 1));
    const SignalReader reader(design, stimulus.samples);
    stimulus.tones = reader.all(table["tones"], &SignalReader::tone);
    stimulus.chirps = reader.all(table["chirps"], &SignalReader::chirp);
    stimulus.noise = reader.all(table["noise"], &SignalReader::noise);
    stimulus.qpsk = reader.all(table["qpsk"], &SignalReader::qpsk);
    stimulus.impulses = reader.all(table["impulses"], &SignalReader::edge);
    stimulus.steps = reader.all(table["steps"], &SignalReader::edge);
    if (!(table["tones"] || table["chirps"] || table["noise"] || table["qpsk"] || table["impulses"] ||
          table["steps"])) {
        stimulus.tones = reader.default_tones();
    }
    return stimulus;
}

}  // namespace qddc
