#include "verify/rtl_run.h"

#include <qddc/source.h>

#include "signal/files/sample_reader.h"
#include "stage/rounding.h"

namespace qddc {
namespace {

constexpr std::size_t frames_at_once = 1024;

}  // namespace

Values RtlRun::outputs(const SampleFormat& format, std::uint64_t first, std::size_t frames) const {
    Values values = actual.read(first, frames);
    if (!is_padded) return values;
    for (Sample& v : values) v = static_cast<Sample>(wrap<__int128_t>(v, format.bits, format.is_signed));
    return values;
}

void read_codes(const Design& design, const SampleFile& file, RtlRun& run) {
    InputOptions options;
    options.format = file.format;
    const auto source = open_input(design, file.path, options);
    run.codes = Tape(design.adc.output.values());
    Values values(frames_at_once * run.codes.width());
    while (const std::size_t frames = source->read(values.data(), frames_at_once))
        run.codes.append(values.data(), frames * run.codes.width());
    for (const auto& warning : source->warnings()) {
        // RTL is fed codes, so it never meets the ADC's flaws.
        if (warning.code != "impairments-bypassed") run.warnings.push_back(warning);
    }
}

void read_actual(const SampleFormat& format, const SampleFile& file, RtlRun& run) {
    ReadOptions options;
    options.format = file.format;
    options.format_option = "--actual-format";
    options.keep_unknown = true;
    options.bits = format.bits;
    options.is_signed = format.is_signed;
    options.streams = format.streams;
    if (format.bits != 0 || format.streams > 1) options.complex = format.complex;
    run.actual = Tape(format.values());
    try {
        IntegerReader reader(file.path, options);
        run.actual = Tape(reader.info().channels());
        for (Values values; reader.read(values);) {
            run.actual.append(values.data(), values.size());
            for (const std::uint64_t index : reader.take_unknown()) run.unknown.append(static_cast<Sample>(index));
        }
        for (const auto& warning : reader.warnings()) run.warnings.push_back(warning);
    } catch (const NoSamples&) {
        run.actual.clear();
    }
}

}  // namespace qddc
