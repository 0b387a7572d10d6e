#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <limits>

#include "design/read.h"

namespace qddc {
namespace {

constexpr std::size_t max_signals = 256;
constexpr std::size_t max_cores = 256;
constexpr std::size_t max_inl_points = 65537;
constexpr std::int64_t max_samples = 1'000'000'000'000;

/// Beyond so many times the sample rate, a double cannot hold a sweep's phase or a jittered tone's.
constexpr double max_frequency_ratio = 1e4;

std::optional<double> optional_number(const Field& field, double min, double max) {
    return field ? std::optional(field.number(min, max)) : std::nullopt;
}

std::optional<double> read_harmonic(const Field& field) {
    if (field && field.number(-1e3, 1e3) > 0)
        field.fail("a harmonic lies below its tone, so write it as a negative number of dBc");
    return optional_number(field, -400, -10);
}

std::vector<Core> read_cores(const Field& table, const AdcDesign& adc) {
    table.allow({"offset_lsb", "gain_error", "skew"});
    std::vector<Core> cores;
    const auto read_list = [&](const char* key, double Core::*error, Unit unit, double limit) {
        if (!table[key]) return;
        const auto entries = table[key].list(2, max_cores);
        if (cores.empty()) cores.resize(entries.size());
        if (entries.size() != cores.size()) {
            table[key].fail(fmt::format("has {} entries where another list has {}; give each list one for every core",
                                        entries.size(), cores.size()));
        }
        for (std::size_t n = 0; n < cores.size(); ++n) {
            cores[n].*error =
                unit == Unit::none ? entries[n].number(-limit, limit) : entries[n].quantity(unit, -limit, limit);
        }
    };
    read_list("offset_lsb", &Core::offset_lsb, Unit::none, static_cast<double>(adc.mid_scale()));
    read_list("gain_error", &Core::gain_error, Unit::none, 0.9);
    read_list("skew", &Core::skew_s, Unit::seconds, 1 / adc.output.rate_hz);
    return cores;
}

/// Reads the signals of [stimulus], whose defaults put each in the wanted band.
class SignalReader {
public:
    SignalReader(const Design& design, std::uint64_t samples)
        : rate_hz_(design.adc.output.rate_hz),
          bandwidth_hz_(design.analysis.bandwidth_hz),
          shift_hz_(design.mixer ? design.mixer->shift_hz : 0),
          complex_(design.adc.output.complex),
          samples_(samples) {}

    /// The default lands at no simple fraction of any rate.
    Tone default_tone() const { return {input_for((std::sqrt(5.0) - 1) / 10 * bandwidth_hz_)}; }

    Tone tone(const Field& table) const {
        table.allow({"frequency", "level_dbfs", "phase_deg"});
        return {frequency(table["frequency"], default_tone().frequency_hz), level(table, Tone{}.level_dbfs),
                table["phase_deg"].number(-1e6, 1e6, 0)};
    }

    Chirp chirp(const Field& table) const {
        table.allow({"start", "stop", "level_dbfs", "samples"});
        const double low_hz = input_for(0) - bandwidth_hz_ / 2;
        return {
            frequency(table["start"], complex_ ? low_hz : std::max(low_hz, 0.0)),
            frequency(table["stop"], low_hz + bandwidth_hz_), level(table, Chirp{}.level_dbfs),
            static_cast<std::uint64_t>(table["samples"].integer(1, max_samples, static_cast<std::int64_t>(samples_)))};
    }

    NoiseBand noise(const Field& table) const {
        table.allow({"frequency", "bandwidth", "level_dbfs"});
        return {frequency(table["frequency"], input_for(0)),
                table["bandwidth"].quantity(Unit::hertz, rate_hz_ * 1e-15, rate_hz_, bandwidth_hz_),
                level(table, NoiseBand{}.level_dbfs)};
    }

    QpskCarrier qpsk(const Field& table) const {
        table.allow({"frequency", "symbol_rate", "rolloff", "level_dbfs"});
        const double rolloff = table["rolloff"].number(0.1, 1, QpskCarrier{}.rolloff);
        return {frequency(table["frequency"], input_for(0)),
                table["symbol_rate"].quantity(Unit::hertz, rate_hz_ * 1e-15, rate_hz_, bandwidth_hz_ / (1 + rolloff)),
                rolloff, level(table, QpskCarrier{}.level_dbfs)};
    }

    Edge edge(const Field& table) const {
        table.allow({"sample", "amplitude"});
        return {static_cast<std::uint64_t>(table["sample"].integer(0, static_cast<std::int64_t>(samples_) - 1, 0)),
                table["amplitude"].number(-1e5, 1e5, Edge{}.amplitude)};
    }

    /// A list of tables, or one table alone.
    template <class Signal>
    std::vector<Signal> all(const Field& field, Signal (SignalReader::*read)(const Field&) const) const {
        if (!field) return {};
        if (field.setting().is_table()) return {(this->*read)(field)};
        std::vector<Signal> signals;
        for (const Field& entry : field.list(0, max_signals)) signals.push_back((this->*read)(entry));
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

    double rate_hz_;
    double bandwidth_hz_;
    double shift_hz_;
    bool complex_;
    std::uint64_t samples_;
};

}  // namespace

bool Impairments::delays_samples() const {
    return jitter_s > 0 || std::any_of(cores.begin(), cores.end(), [](const Core& core) { return core.skew_s != 0; });
}

bool Impairments::any() const {
    return noise_dbfs || jitter_s > 0 || offset_lsb != 0 || gain_error != 0 || hd2_dbc || hd3_dbc || !inl_lsb.empty() ||
           !cores.empty();
}

Words impairment_keys() {
    return {"noise_dbfs", "jitter", "offset_lsb", "gain_error", "hd2_dbc", "hd3_dbc", "inl", "interleave"};
}

Impairments read_impairments(const Field& adc_table, const AdcDesign& adc) {
    const auto half_range = static_cast<double>(adc.mid_scale());
    Impairments flaws;
    flaws.noise_dbfs = optional_number(adc_table["noise_dbfs"], -400, 20);
    flaws.jitter_s = adc_table["jitter"].quantity(Unit::seconds, 0, 1 / adc.output.rate_hz, 0);
    flaws.offset_lsb = adc_table["offset_lsb"].number(-half_range, half_range, 0);
    flaws.gain_error = adc_table["gain_error"].number(-0.9, 0.9, 0);
    flaws.hd2_dbc = read_harmonic(adc_table["hd2_dbc"]);
    flaws.hd3_dbc = read_harmonic(adc_table["hd3_dbc"]);
    if (adc_table["inl"]) {
        for (const Field& point : adc_table["inl"].list(2, max_inl_points))
            flaws.inl_lsb.push_back(point.number(-half_range, half_range));
    }
    flaws.cores = read_cores(adc_table["interleave"], adc);
    return flaws;
}

std::vector<Warning> analog_warnings(const Design& design) {
    const auto& cores = design.adc.impairments.cores;
    const double rate_hz = design.adc.output.rate_hz;
    const double shift_hz = design.mixer ? design.mixer->shift_hz : 0;
    for (std::size_t k = 1; k < cores.size(); ++k) {
        const double turns = static_cast<double>(k) / static_cast<double>(cores.size());
        const double lands_hz = std::remainder(turns * rate_hz + shift_hz, rate_hz);
        std::complex<double> line_lsb;
        for (std::size_t n = 0; n < cores.size(); ++n) {
            line_lsb += cores[n].offset_lsb *
                        std::polar(1 / static_cast<double>(cores.size()), -2 * M_PI * turns * static_cast<double>(n));
        }
        if (std::abs(lands_hz) > design.analysis.bandwidth_hz / 2 || std::abs(line_lsb) < 1e-6) continue;
        const double images = design.adc.output.complex || 2 * k == cores.size() ? std::sqrt(2.0) : 2;
        return {
            {"interleave-spur-in-band",
             fmt::format("the offsets of the {} interleaved cores make a spur of {:.1f} dBFS at {}, which lands {}; "
                         "calibrate them, or keep the signal away from there",
                         cores.size(),
                         20 * std::log10(images * std::abs(line_lsb) / static_cast<double>(design.adc.mid_scale())),
                         format_hz(std::abs(std::remainder(turns * rate_hz, rate_hz))),
                         std::abs(lands_hz) < 1e-12 * rate_hz ? "on DC" : "in the band, at " + format_hz(lands_hz))}};
    }
    return {};
}

AnalysisDesign read_analysis(const Field& table, double final_rate_hz) {
    table.allow({"bandwidth", "samples", "harmonics"});
    return {table["bandwidth"].quantity(Unit::hertz, final_rate_hz * 1e-9, final_rate_hz, final_rate_hz / 4),
            static_cast<std::uint64_t>(
                table["samples"].integer(256, 1 << 22, static_cast<std::int64_t>(AnalysisDesign{}.samples))),
            table["harmonics"].small_integer(2, 50, AnalysisDesign{}.harmonics)};
}

StimulusDesign read_stimulus(const Field& table, const Design& design) {
    table.allow({"samples", "seed", "tones", "chirps", "noise", "qpsk", "impulses", "steps"});
    StimulusDesign stimulus;
    stimulus.samples = static_cast<std::uint64_t>(table["samples"].integer(1, max_samples, 1048576));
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
        stimulus.tones = {reader.default_tone()};
    }
    return stimulus;
}

}  // namespace qddc
