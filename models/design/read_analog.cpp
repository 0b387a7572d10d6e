#include <cmath>
#include <limits>

#include "design/read.h"

namespace qddc {
namespace {

/// A tone that lands inside the band, at no simple fraction of any rate.
Tone default_tone(const Design& design) {
    const double frequency_hz = 0.1234567 * design.analysis.bandwidth_hz - (design.mixer ? design.mixer->shift_hz : 0);
    return {design.adc.output.complex ? frequency_hz : std::abs(frequency_hz)};
}

Tone read_tone(const Field& table, Tone tone) {
    table.allow({"frequency", "level_dbfs", "phase_deg"});
    tone.frequency_hz = table["frequency"].quantity(Unit::hertz, -max_rate_hz, max_rate_hz, tone.frequency_hz);
    tone.level_dbfs = table["level_dbfs"].number(-400, 100, tone.level_dbfs);
    tone.phase_deg = table["phase_deg"].number(-1e6, 1e6, tone.phase_deg);
    return tone;
}

}  // namespace

Words impairment_keys() {
    return {};
}

Impairments read_impairments(const Field& /*adc_table*/, const AdcDesign& /*adc*/) {
    return {};
}

std::vector<Warning> analog_warnings(const Design& /*design*/) {
    return {};
}

AnalysisDesign read_analysis(const Field& table, double final_rate_hz) {
    table.allow({"bandwidth"});
    return {table["bandwidth"].quantity(Unit::hertz, final_rate_hz * 1e-9, final_rate_hz, final_rate_hz / 4)};
}

StimulusDesign read_stimulus(const Field& table, const Design& design) {
    table.allow({"samples", "seed", "tones"});
    StimulusDesign stimulus;
    stimulus.samples = static_cast<std::uint64_t>(table["samples"].integer(1, 1'000'000'000'000, 1048576));
    stimulus.seed = static_cast<std::uint64_t>(table["seed"].integer(0, std::numeric_limits<std::int64_t>::max(), 1));
    if (table["tones"]) {
        for (const auto& entry : table["tones"].list(0, 256)) {
            stimulus.tones.push_back(read_tone(entry, default_tone(design)));
        }
    } else {
        stimulus.tones = {default_tone(design)};
    }
    return stimulus;
}

}  // namespace qddc
