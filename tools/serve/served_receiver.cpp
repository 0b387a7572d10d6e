#include "serve/served_receiver.h"

#include <fmt/core.h>

#include <cmath>

#include "design/chain.h"
#include "design/response.h"

namespace qddc {

ServedReceiver::ServedReceiver(Design served, OpenSource open, std::optional<double> input_centre_hz)
    : design(std::move(served)), open_source(std::move(open)) {
    const auto source = open_source();
    const double dc_hz = input_centre_hz.value_or(source->centre_hz().value_or(0));
    has_gain_ = source->input_gain_db().has_value();

    // An oscillator after an interpolator moves the band at the output, and not the band that is received.
    bool is_inverted = false;
    for (std::size_t k = 1; k < design.stages.size() && !tuner_ && design.stages[k]->rate.ratio() <= 1; ++k) {
        if (design.stages[k]->knobs().phase) tuner_ = k;
        if (!tuner_) is_inverted ^= design.stages[k]->response().inverts;
    }
    for (int stream = 0; stream < design.output.streams; ++stream) {
        Tuning& tuning = streams_.emplace_back();
        tuning.frequency_hz = dc_hz + ChainResponse(for_stream(design, stream)).centre_hz();
        if (!tuner_) continue;
        const Stage& stage = *design.stages[*tuner_];
        tuning.tuner_stream = stage.output.streams > 1 ? stream : 0;
        const Knobs knobs = stage.of_stream(tuning.tuner_stream).knobs();
        tuning.phase = *knobs.phase;
        tuning.hz_a_turn = is_inverted == knobs.turns_backwards ? -stage.input.rate_hz : stage.input.rate_hz;
    }
}

double ServedReceiver::frequency_hz(const ClientSettings& settings, int stream) const {
    const Tuning& tuning = streams_[stream];
    const auto step = settings.phase_steps.find(tuning.tuner_stream);
    if (step == settings.phase_steps.end()) return tuning.frequency_hz;
    const double turns = std::ldexp(static_cast<double>(step->second), -tuning.phase.bits);
    return tuning.frequency_hz + (turns - tuning.phase.turns()) * tuning.hz_a_turn;
}

std::string ServedReceiver::tune(ClientSettings& settings, int stream, double frequency_hz) const {
    if (!tuner_) return "the design has no oscillator to tune; give a mixer a frequency as its shift";
    ClientSettings tuned = settings;
    for (int k = 0; k < design.output.streams; ++k) {
        const bool is_asked = stream == Turn::all_streams ? streams_[k].tuner_stream == k : stream == k;
        if (!is_asked) continue;
        const Tuning& tuning = streams_[k];
        const double turns = tuning.phase.turns() + (frequency_hz - tuning.frequency_hz) / tuning.hz_a_turn;
        if (!(std::abs(turns) <= 0.5)) {
            const double middle_hz = tuning.frequency_hz - tuning.phase.turns() * tuning.hz_a_turn;
            const double reach_hz = std::abs(tuning.hz_a_turn) / 2;
            return fmt::format(
                "the oscillator reaches from {:.12g} to {:.12g} Hz; if the input lies elsewhere, say where with "
                "--centre",
                middle_hz - reach_hz, middle_hz + reach_hz);
        }
        tuned.phase_steps[tuning.tuner_stream] = std::llround(std::ldexp(turns, tuning.phase.bits));
    }
    settings = tuned;
    return "";
}

std::string ServedReceiver::set_gain(ClientSettings& settings, double gain_db) const {
    if (!has_gain_) return "the input is ADC codes, which no analog gain can change; use --analog";
    if (!(std::abs(gain_db) <= max_input_gain_db))
        return fmt::format("the gain reaches from -{0} to {0} dB", max_input_gain_db);
    settings.gain_db = gain_db;
    return "";
}

}  // namespace qddc
