#include "command/stream_arguments.h"

#include <algorithm>
#include <cmath>

#include "design/response.h"

namespace qddc {
namespace {

std::vector<double> frequencies_hz(const StimulusDesign& stimulus) {
    std::vector<double> all;
    for (const auto& tone : stimulus.tones) all.push_back(tone.frequency_hz);
    for (const auto& chirp : stimulus.chirps) all.push_back((chirp.start_hz + chirp.stop_hz) / 2);
    for (const auto& band : stimulus.noise) all.push_back(band.frequency_hz);
    for (const auto& carrier : stimulus.qpsk) all.push_back(carrier.frequency_hz);
    return all;
}

/// The mixer brings every alias of `centre_hz` to DC. This is the one beside the stimulus's wanted signal: any of the
/// first Nyquist zone that reaches the output's band, or else the one that lands nearest to DC.
/// Nothing if that signal lies in a higher zone and arrives mirrored.
std::optional<double> alias_at_stimulus(const Design& design, double centre_hz) {
    const double rate_hz = design.adc.output.rate_hz;
    std::optional<double> alias_hz = centre_hz;
    double nearest_hz = HUGE_VAL;
    for (const double signal_hz : frequencies_hz(design.stimulus)) {
        const double upright_hz = std::abs(std::remainder(signal_hz - centre_hz, rate_hz));
        const double mirrored_hz =
            design.adc.output.complex ? HUGE_VAL : std::abs(std::remainder(signal_hz + centre_hz, rate_hz));
        const double lands_hz = std::min(upright_hz, mirrored_hz);
        const bool first_zone = std::abs(signal_hz) <= rate_hz / 2;
        if (first_zone && lands_hz <= design.analysis.bandwidth_hz / 2) return centre_hz;
        if (lands_hz >= nearest_hz) continue;
        nearest_hz = lands_hz;
        alias_hz = centre_hz + (first_zone ? 0 : rate_hz * std::round((signal_hz - centre_hz) / rate_hz));
        if (!first_zone && mirrored_hz < upright_hz) alias_hz.reset();
    }
    return alias_hz;
}

/// The frequency at the input that the output has at DC, where one frequency is right.
std::optional<double> output_centre_hz(const Design& design, const Source& source, bool from_stimulus) {
    const ChainResponse response(design);
    if (!response.mixes() || source.retuned()) return source.centre_hz();
    const auto is_odd = [](const ResponseLink& link) { return link.response.inverts; };
    const auto differs = [](const StagePointer& stage) {
        const auto retunes = [](const Turn& turn) { return turn.knob == Knob::phase_step; };
        return !stage->per_stream.empty() || std::any_of(stage->turns.begin(), stage->turns.end(), retunes);
    };
    if (std::any_of(response.links().begin(), response.links().end(), is_odd) ||
        std::any_of(design.stages.begin(), design.stages.end(), differs))
        return std::nullopt;
    const double centre_hz = source.centre_hz().value_or(0) + response.centre_hz() - response.output_centre_hz();
    return from_stimulus && response.output_centre_hz() == 0 ? alias_at_stimulus(design, centre_hz) : centre_hz;
}

}  // namespace

std::vector<Argument> StreamArguments::among(std::vector<Argument> before, const std::vector<Argument>& after) {
    before.insert(
        before.end(),
        {{"--input", "FILE", "ADC codes, or voltages if it holds floats; - is standard input", &input},
         {"--input-format", "EXT", "the input's format, such as s16, if not its extension", &input_options.format},
         {"--column", "C[,C]", "the input's column, by name or number from 1; two for I and Q", &input_options.column},
         {"--analog", "", "take an integer input as a voltage, through the ADC model", &input_options.analog},
         {"--output", "FILE", "where the samples go; - is standard output", &output},
         {"--output-format", "EXT", "the output's format, such as cs32, if not its extension", &output_format}});
    before.insert(before.end(), after.begin(), after.end());
    return before;
}

std::unique_ptr<Source> StreamArguments::open_source(const Design& design) const {
    if (!input.empty()) return open_input(design, input, input_options);
    if (input_options.analog || !input_options.column.empty() || !input_options.format.empty()) {
        throw Error("--analog, --column and --input-format describe an input file; give it with --input");
    }
    return open_stimulus(design);
}

std::unique_ptr<SampleWriter> StreamArguments::open_writer(const Design& design, const Source& source,
                                                           const SampleFormat& format) const {
    return open_output(output, output_format, format, output_centre_hz(design, source, input.empty()));
}

}  // namespace qddc
