#include "signal/files/sample_reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "signal/files/binary_reader.h"
#include "signal/files/file_format.h"
#include "signal/files/keysight.h"
#include "signal/files/memory_words.h"
#include "signal/files/npy.h"
#include "signal/files/sigmf.h"
#include "signal/files/text_reader.h"
#include "signal/files/wav.h"
#include "text/text_file.h"

namespace qddc {
namespace {

/// Where the caller names the format, it may be only the radix of a table's samples.
std::unique_ptr<SampleReader> open_in_radix(TextLines lines, FileFormat::Kind kind, const ReadOptions& options) {
    const int radix = kind == FileFormat::memb ? 2 : 16;
    if (!options.format.empty() && starts_with_names(lines, radix)) return open_table(std::move(lines), radix, options);
    return open_memory_image(std::move(lines), kind, options);
}

std::unique_ptr<SampleReader> open_format(const std::string& path, const ReadOptions& options) {
    std::error_code error;
    if (std::filesystem::is_directory(path, error)) throw Error(path + ": is a folder; name a sample file");
    if (options.format.empty() && is_keysight(path)) return open_keysight(path, options);
    const FileFormat format = file_format(path, options.format, options.format_option);
    switch (format.kind) {
        case FileFormat::text: return open_table(TextLines(path), 10, options);
        case FileFormat::hex:
        case FileFormat::memb: return open_in_radix(TextLines(path), format.kind, options);
        case FileFormat::coe:
        case FileFormat::mif: return open_memory_image(TextLines(path), format.kind, options);
        case FileFormat::npy: return open_npy(path, options);
        case FileFormat::wav: return open_wav(path, options);
        case FileFormat::sigmf: return open_sigmf(path, options);
        case FileFormat::sigmf_archive: return open_sigmf_archive(path, options);
        case FileFormat::raw: break;
    }
    BinaryLayout layout;
    layout.name = input_name(path);
    layout.type = format.type;
    layout.complex = format.complex;
    layout.columns = static_cast<std::size_t>(options.streams);
    return open_binary(open_bytes(path), layout, options);
}

}  // namespace

void SampleReader::set_values(std::size_t values, const ReadOptions& options) {
    info_.streams = static_cast<std::size_t>(options.streams);
    if (options.streams == 1 && values > 2)
        throw Error(fmt::format("--column {}: give one column, or two for I and Q", excerpt(options.column)));
    if (options.streams > 1 && values != options.frame_values()) {
        throw Error(fmt::format(
            "{}: has {} value(s) for each instant, but a frame of {} {} streams is {}; check adc.streams and "
            "adc.complex, or choose that many with --column",
            info_.name, values, options.streams, options.complex == true ? "I/Q" : "real", options.frame_values()));
    }
    info_.complex = values == 2 * info_.streams;
}

std::size_t SampleReader::read(std::int16_t* values, std::size_t samples) {
    std::vector<std::int64_t> wide(samples * info_.channels());
    const std::size_t count = read(wide.data(), samples);
    std::copy_n(wide.begin(), count * info_.channels(), values);
    return count;
}

std::unique_ptr<SampleReader> open_reader(const std::string& path, const ReadOptions& options) {
    auto reader = open_format(path, options);
    const FileInfo& info = reader->info();
    if (options.complex.value_or(info.complex) == info.complex) return reader;
    throw Error(info.name + (info.complex
                                 ? ": holds I/Q samples where real ones are needed; set adc.complex = true for "
                                   "an I/Q input, or choose one --column"
                                 : ": holds real samples where I/Q pairs are needed; set adc.complex = false "
                                   "for a real input, or give a file with both I and Q"));
}

IntegerReader::IntegerReader(const std::string& path, const ReadOptions& options)
    : reader_(open_reader(path, options)), signed_bits_(options.is_signed ? options.bits : 0) {
    if (!info().integer)
        throw Error(info().name + ": holds fractions where integers are needed; write the samples' own codes");
}

bool IntegerReader::read(std::vector<std::int64_t>& values) {
    constexpr std::size_t frames = 1024;
    values.resize(frames * info().channels());
    values.resize(reader_->read(values.data(), frames) * info().channels());
    for (const std::int64_t value : values) used_bits_ |= static_cast<std::uint64_t>(value);
    return !values.empty();
}

std::vector<Warning> IntegerReader::warnings() const {
    std::vector<Warning> warnings = reader_->warnings();
    // Verilog's %d prints a bus that was declared without `signed` as if it had no sign.
    if (signed_bits_ > 0 && signed_bits_ < 64 && used_bits_ >> (signed_bits_ - 1) == 1) {
        warnings.push_back({"unsigned-words",
                            fmt::format("{} has no negative value, and some too large for {} signed bits, so its words "
                                        "look unsigned; print them with $signed(), or in hexadecimal",
                                        info().name, signed_bits_)});
    }
    return warnings;
}

}  // namespace qddc
