#include "command/stream_arguments.h"

namespace qddc {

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
    // The frequency at the input that the output has at DC.
    const auto centre_hz = design.mixer ? source.centre_hz().value_or(0) - design.mixer->shift_hz : source.centre_hz();
    return open_output(output, output_format, format, centre_hz);
}

}  // namespace qddc
