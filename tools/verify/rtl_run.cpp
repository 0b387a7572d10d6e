#include "verify/rtl_run.h"

#include <qddc/source.h>

#include <algorithm>

#include "blocks/adc/codes.h"
#include "dsp/datapath.h"
#include "signal/files/sample_reader.h"

namespace qddc {
namespace {

constexpr std::size_t max_chunk_samples = 16384;

void append(Signal& signal, const std::int64_t* values, std::size_t samples, bool complex) {
    for (std::size_t n = 0; n < samples; ++n) signal.push_back({*values++, complex ? *values++ : 0});
}

/// Runs the codes through a design in growing chunks, for as long as `go_on` says so of the outputs so far.
/// Returns false if it stopped, or met a code that this design's ADC does not have.
template <class Predicate>
bool feed(const Design& design, std::size_t blocks, const Signal& codes, Signal& outputs, Predicate go_on) {
    blocks = std::min(blocks, design.stages.size());
    Datapath datapath(design, 0, blocks);
    std::vector<std::int64_t> in;
    std::vector<std::int64_t> out;
    for (std::size_t done = 0; done < codes.size();) {
        const std::size_t samples = std::min({done + 64, max_chunk_samples, codes.size() - done});
        in.clear();
        for (const std::size_t end = done + samples; done < end; ++done) {
            in.push_back(codes[done].i);
            if (design.adc.output.complex) in.push_back(codes[done].q);
        }
        if (first_bad_code(design.adc, in.data(), in.size()) != in.size()) return false;
        out.resize(2 * datapath.outputs_for(samples));
        append(outputs, out.data(), datapath.process(in.data(), samples, out.data()),
               design.stages[blocks - 1]->output.complex);
        if (!go_on()) return false;
    }
    return true;
}

}  // namespace

void read_codes(const Design& design, const SampleFile& file, RtlRun& run) {
    InputOptions options;
    options.format = file.format;
    const auto source = open_input(design, file.path, options);
    std::vector<std::int64_t> values(2 * max_chunk_samples);
    while (const std::size_t samples = source->read(values.data(), max_chunk_samples)) {
        append(run.codes, values.data(), samples, design.adc.output.complex);
    }
    for (const auto& warning : source->warnings()) {
        // RTL is fed codes, so it never meets the ADC's flaws.
        if (warning.code != "impairments-bypassed") run.warnings.push_back(warning);
    }
}

void read_actual(const SampleFormat& format, const SampleFile& file, RtlRun& run) {
    run.actual_is_complex = format.complex;
    ReadOptions options;
    options.format = file.format;
    options.format_option = "--actual-format";
    options.keep_unknown = true;
    options.bits = format.bits;
    options.is_signed = format.is_signed;
    if (format.bits != 0) options.complex = format.complex;
    IntegerFile read;
    try {
        read = read_integer_file(file.path, options);
    } catch (const NoSamples&) {
        return;
    }
    run.actual = std::move(read.samples);
    run.actual_is_complex = read.info.complex;
    run.unknown = std::move(read.unknown);
    for (const auto& warning : read.warnings) run.warnings.push_back(warning);
}

Signal outputs_of(const Design& design, const Signal& codes, std::size_t blocks) {
    Signal outputs;
    if (!feed(design, blocks, codes, outputs, [] { return true; })) throw Error("a code does not fit the design's ADC");
    return outputs;
}

Signal mixed_signal(const Design& design, const Signal& codes, std::size_t samples) {
    const auto end = codes.begin() + static_cast<std::ptrdiff_t>(std::min(samples, codes.size()));
    return outputs_of(design, Signal(codes.begin(), end), design.mixer ? 2 : 1);
}

bool reproduces(const Design& design, const RtlRun& run) {
    const Signal& actual = run.actual;
    const std::size_t expected = chain_triggers(design).among(run.codes.size());
    if (actual.empty() || expected < actual.size() || expected - actual.size() > run.allow_missing) return false;
    if (!run.unknown.empty() || design.output.complex != run.actual_is_complex) return false;
    Signal outputs;
    std::size_t checked = 0;
    return feed(design, SIZE_MAX, run.codes, outputs, [&] {
        for (; checked < std::min(outputs.size(), actual.size()); ++checked) {
            if (outputs[checked] != actual[checked]) return false;
        }
        return true;
    });
}

}  // namespace qddc
