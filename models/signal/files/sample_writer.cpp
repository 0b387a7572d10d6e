#include "signal/files/sample_writer.h"

#include <fmt/format.h>

#include "signal/files/file_format.h"
#include "signal/files/npy.h"
#include "signal/files/output_file.h"
#include "signal/files/sample_encoder.h"
#include "signal/files/sigmf.h"
#include "signal/files/wav.h"

namespace qddc {
namespace {

class TextWriter : public SampleWriter {
public:
    TextWriter(const std::string& path, const FileFormat& file, const SampleFormat& format)
        : file_(path),
          format_(format),
          hex_(file.kind == FileFormat::hex),
          separator_(file.extension == "csv"   ? ','
                     : file.extension == "tsv" ? '\t'
                                               : ' ') {}

    void write(const Iq* samples, std::size_t count) override {
        text_.clear();
        for (std::size_t frame = 0; frame < count; ++frame) {
            for (int stream = 0; stream < format_.streams; ++stream, ++samples) {
                append(samples->i, separator_);
                if (format_.complex) append(samples->q, separator_);
            }
            text_[text_.size() - 1] = '\n';
        }
        file_.write({text_.data(), text_.size()});
    }

    void flush() override { file_.flush(); }
    void commit() override { file_.commit(); }

private:
    void append(Sample value, char end) {
        const auto pattern = static_cast<std::uint64_t>(value);
        if (hex_) {
            const std::uint64_t word = pattern & (~std::uint64_t{0} >> (64 - format_.bits));
            for (int shift = (format_.bits - 1) / 4 * 4; shift >= 0; shift -= 4) {
                text_.push_back("0123456789abcdef"[word >> shift & 15]);
            }
        } else {
            const auto digits = format_.is_signed ? fmt::format_int(value).str() : fmt::format_int(pattern).str();
            text_.append(digits);
        }
        text_.push_back(end);
    }

    OutputFile file_;
    SampleFormat format_;
    bool hex_;
    char separator_;
    fmt::memory_buffer text_;
};

class RawWriter : public SampleWriter {
public:
    RawWriter(const std::string& path, RawType type, const SampleFormat& format)
        : file_(path), encoder_(type, format) {}
    void write(const Iq* samples, std::size_t count) override { file_.write(encoder_.encode(samples, count)); }
    void flush() override { file_.flush(); }
    void commit() override { file_.commit(); }

private:
    OutputFile file_;
    SampleEncoder encoder_;
};

void check_raw_type(const std::string& path, const FileFormat& file, const SampleFormat& samples) {
    const int needed = signed_bits(samples);
    const int fitting = needed <= 8 ? 8 : needed <= 16 ? 16 : needed <= 32 ? 32 : 64;
    const auto refuse = [&](const std::string& cause, const char* otherwise = "") {
        const char* prefix = samples.complex ? "c" : "";
        const std::string type = file.type.kind == RawType::floating ? fmt::format("{}f{}", prefix, file.type.bits())
                                 : needed > 64                       ? "txt"
                                                                     : fmt::format("{}s{}", prefix, fitting);
        throw Error(fmt::format("{}: {}; use .{}{}", path, cause, type, otherwise));
    };
    if (file.complex != samples.complex) {
        refuse(fmt::format("the output is {}, but .{} is not", samples.complex ? "I/Q" : "real", file.extension));
    }
    if (file.type.kind == RawType::floating) return;
    const bool unsigned_type = file.type.kind == RawType::unsigned_integer;
    if (unsigned_type && samples.is_signed) refuse(fmt::format("the output is signed, but .{} is not", file.extension));
    if ((unsigned_type ? samples.bits : needed) > file.type.bits()) {
        refuse(fmt::format("the output has {} {}bits, more than .{} holds", samples.bits,
                           samples.is_signed ? "" : "unsigned ", file.extension),
               ", or lower output_bits");
    }
}

}  // namespace

std::unique_ptr<SampleWriter> open_output(const std::string& path, const std::string& format,
                                          const SampleFormat& samples, std::optional<double> centre_hz) {
    const FileFormat file = file_format(path, format, "--output-format");
    switch (file.kind) {
        case FileFormat::text:
        case FileFormat::hex: return std::make_unique<TextWriter>(path, file, samples);
        case FileFormat::raw:
            check_raw_type(path, file, samples);
            return std::make_unique<RawWriter>(path, file.type, samples);
        case FileFormat::npy: return create_npy(path, samples);
        case FileFormat::wav: return create_wav(path, samples);
        case FileFormat::sigmf: return create_sigmf(path, samples, centre_hz);
        case FileFormat::sigmf_archive: throw Error(path + ": a SigMF archive can only be read; write .sigmf-meta");
        default: throw Error(fmt::format("{}: .{} can only be read; write .hex", path, file.extension));
    }
}

}  // namespace qddc
