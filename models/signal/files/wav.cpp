#include "signal/files/wav.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "signal/files/binary_reader.h"
#include "signal/files/output_file.h"
#include "signal/files/sample_encoder.h"
#include "signal/files/text_fields.h"

namespace qddc {
namespace {

constexpr std::uint32_t no_size = 0xFFFFFFFF;
constexpr std::uint64_t pcm = 1, ieee_float = 3, extensible = 0xFFFE;

/// The contents of all of a file's data chunks. libsndfile refuses a file that has several, as KiwiSDR's do.
class DataChunks : public ByteStream {
public:
    /// Reads as far as the first data chunk, and describes its frames in `layout`.
    DataChunks(std::unique_ptr<ByteStream> file, BinaryLayout& layout) : file_(std::move(file)), name_(layout.name) {
        const std::string start = file_.read_string(12);
        if (start.size() < 12 || start.substr(8) != "WAVE" ||
            !(starts_with(start, "RIFF") || starts_with(start, "RF64") || starts_with(start, "BW64"))) {
            fail("is not a little-endian WAV file; if it holds raw samples, give their type as the format");
        }
        riff_end_ = 8 + little_endian(&start[4], 4);
        if (!find_data()) fail("has no data chunk; it is cut short");
        if (left_ == 0U && !file_.peek(1).empty() && !at_whole_chunk()) {
            left_.reset();
            layout.may_be_cut = true;
            warnings_.push_back({"length-differs", name_ + " states a length of 0, as when its recorder is stopped by "
                                                           "force; all that follows its header was read as samples"});
        }
        describe(layout);
    }

    std::size_t read(char* bytes, std::size_t count) override {
        if (!left_) return file_.read(bytes, count);
        std::size_t done = 0;
        while (done < count && (*left_ > 0 || find_data())) {
            const std::size_t wanted = std::min<std::uint64_t>(count - done, left_.value_or(count));
            const std::size_t got = file_.read(bytes + done, wanted);
            if (!left_) return done + got;
            if (got < wanted) fail("ends before its data chunk does; it is cut short");
            *left_ -= got;
            done += got;
        }
        return done;
    }

    std::optional<std::uint64_t> remaining() const override {
        if (!left_) return file_.remaining();
        return file_.remaining() == left_ ? left_ : std::nullopt;
    }

    std::vector<Warning> warnings() const override { return warnings_; }

private:
    bool at_chunk() {
        const std::string_view header = file_.peek(8);
        return header.size() == 8 &&
               std::all_of(header.begin(), header.begin() + 4, [](char c) { return c >= ' ' && c <= '~'; });
    }

    /// Samples too may look like a chunk's name, but seldom also like its size.
    bool at_whole_chunk() {
        if (!at_chunk()) return false;
        const std::uint64_t room = file_.remaining().value_or(riff_end_ - std::min(riff_end_, file_.position()));
        return 8 + little_endian(&file_.peek(8)[4], 4) <= room;
    }

    /// Ends the reading at `rest`, the bytes from `position` on, which are no whole chunk.
    bool end_at(std::string_view rest, std::uint64_t position) {
        ended_ = true;
        const bool tag = starts_with(rest, "ID3") || starts_with(rest, "TAG") || starts_with(rest, "APETAGEX");
        if (rest.empty() || tag) return false;
        warnings_.push_back({"length-differs",
                             fmt::format("{} goes on after its stated end, from byte {}; that was taken as padding, so "
                                         "if it is samples, the length in the header needs mending",
                                         name_, position)});
        return false;
    }

    bool find_data() {
        while (!ended_) {
            if (padded_) file_.skip(1);
            const std::uint64_t start = file_.position();
            if (!at_chunk()) {
                if (start >= riff_end_ || file_.peek(8).size() < 8) return end_at(file_.peek(8), start);
                fail(
                    "has bytes outside any chunk, so a length in its header is wrong; mend that, or save the file "
                    "again");
            }
            const std::string header = file_.read_string(8);
            const std::string id = header.substr(0, 4);
            const std::uint64_t size = little_endian(&header[4], 4);
            padded_ = size % 2 != 0;
            if (id == "data") return start_data(size);
            const std::string body = file_.read_string(std::min<std::uint64_t>(size, 64));
            if (id == "fmt " && format_.empty()) format_ = body;
            if (id == "ds64" && body.size() >= 16) {
                riff_end_ = 8 + little_endian(&body[0], 8);
                long_size_ = little_endian(&body[8], 8);
            }
            if (id == "auxi" && size >= 36 && body.size() >= 36 && body[0] != '<' && !starts_with(body, "\xFF\xFE")) {
                centre_hz_ = static_cast<double>(little_endian(&body[32], 4));
            }
            if (!file_.skip(size - body.size()) || body.size() < std::min<std::uint64_t>(size, 64)) {
                return end_at(header, start);
            }
        }
        return false;
    }

    bool start_data(std::uint64_t size) {
        // A program that writes to a pipe cannot know the size, and gives one near the limit.
        const bool placeholder =
            size == no_size || (size >= 0x7FFF0000 && size <= 0x80000000 && file_.remaining().value_or(0) < size);
        left_ = size == no_size && long_size_ ? long_size_ : placeholder ? std::nullopt : std::optional(size);
        padded_ = left_.value_or(0) % 2 != 0;
        if (left_ && *left_ > file_.remaining().value_or(*left_)) {
            fail(fmt::format("its data chunk promises {} bytes but has {}; it is cut short", *left_,
                             *file_.remaining()));
        }
        return true;
    }

    void describe(BinaryLayout& layout) const {
        if (format_.size() < 16) fail("has no format chunk before its data; it is damaged");
        const auto field = [&](std::size_t offset, std::size_t bytes) {
            return little_endian(&format_[offset], bytes);
        };
        const std::uint64_t tag = field(0, 2) == extensible && format_.size() >= 26 ? field(24, 2) : field(0, 2);
        const std::size_t bytes = (field(14, 2) + 7) / 8;
        const bool known =
            tag == pcm ? (bytes >= 1 && bytes <= 4) || bytes == 8 : tag == ieee_float && (bytes == 4 || bytes == 8);
        if (!known) fail(fmt::format("has {}-bit samples in encoding {}; save it as PCM or float", field(14, 2), tag));
        layout.columns = field(2, 2);
        if (field(12, 2) != layout.columns * bytes) fail("its frame size is not that of its channels; it is damaged");
        layout.type = {tag == ieee_float ? RawType::floating
                       : bytes == 1      ? RawType::unsigned_integer
                                         : RawType::signed_integer,
                       bytes};
        const std::uint64_t valid_bits = field(0, 2) == extensible && format_.size() >= 20 ? field(18, 2) : 0;
        layout.valid_bits = static_cast<int>(valid_bits > 0 ? valid_bits : field(14, 2));
        if (field(4, 4) > 0) layout.rate_hz = static_cast<double>(field(4, 4));
        if (centre_hz_ > 0 && layout.columns == 2) layout.centre_hz = centre_hz_;
    }

    [[noreturn]] void fail(const std::string& cause) const { throw Error(name_ + ": " + cause); }

    PeekableBytes file_;
    std::string name_;
    std::string format_;
    std::optional<std::uint64_t> long_size_;
    std::optional<std::uint64_t> left_;  ///< In this chunk; empty if it runs to the file's end.
    std::uint64_t riff_end_ = 0;
    bool padded_ = false;
    bool ended_ = false;
    std::vector<Warning> warnings_;
    double centre_hz_ = 0;
};

class WavWriter : public SampleWriter {
public:
    WavWriter(const std::string& path, const SampleFormat& format)
        : file_(path),
          format_(format),
          encoder_({RawType::signed_integer, signed_bits(format) <= 16 ? 2U : 4U}, format) {
        file_.write(header(std::nullopt));
    }

    void write(const Iq* samples, std::size_t count) override {
        file_.write(encoder_.encode(samples, count));
        frames_ += count;
    }

    void flush() override { file_.flush(); }

    void commit() override {
        if (file_.rewritable()) file_.rewrite_start(header(frames_));
        file_.commit();
    }

    std::vector<Warning> warnings() const override {
        if (std::round(format_.rate_hz) == format_.rate_hz) return {};
        return {{"rate-rounded", fmt::format("a WAV file's rate is an integer, so {:.10g} Hz was written as {:.0f} Hz",
                                             format_.rate_hz, std::round(format_.rate_hz))}};
    }

private:
    std::string header(std::optional<std::uint64_t> frames) const {
        const auto channels = static_cast<std::uint64_t>(format_.values());
        const std::uint64_t frame_bytes = channels * encoder_.type().bytes;
        const std::uint64_t data_bytes = frames.value_or(0) * frame_bytes;
        const std::uint64_t riff_bytes = data_bytes + 72;
        const bool rf64 = riff_bytes >= no_size;
        const auto rate = static_cast<std::uint64_t>(std::llround(format_.rate_hz));
        const auto field = [](std::uint64_t value, std::size_t bytes) {
            return std::string(reinterpret_cast<const char*>(&value), bytes);
        };
        const auto size = [&](std::uint64_t bytes) { return field(rf64 || !frames ? no_size : bytes, 4); };
        return (rf64 ? "RF64" : "RIFF") + size(riff_bytes) + "WAVE" + (rf64 ? "ds64" : "JUNK") + field(28, 4) +
               field(riff_bytes, 8) + field(data_bytes, 8) + field(frames.value_or(0), 8) + field(0, 4) + "fmt " +
               field(16, 4) + field(pcm, 2) + field(channels, 2) + field(rate, 4) +
               field(std::min<std::uint64_t>(rate * frame_bytes, no_size), 4) + field(frame_bytes, 2) +
               field(8 * encoder_.type().bytes, 2) + "data" + size(data_bytes);
    }

    OutputFile file_;
    SampleFormat format_;
    SampleEncoder encoder_;
    std::uint64_t frames_ = 0;
};

}  // namespace

std::unique_ptr<SampleReader> open_wav(const std::string& path, const ReadOptions& options) {
    BinaryLayout layout;
    layout.name = input_name(path);
    auto frames = std::make_unique<DataChunks>(open_bytes(path), layout);
    return open_binary(std::move(frames), layout, options);
}

std::unique_ptr<SampleWriter> create_wav(const std::string& path, const SampleFormat& format) {
    if (signed_bits(format) > 32) {
        throw Error(fmt::format("{}: the output needs {} bits, but WAV holds 32; use .npy, or lower output_bits", path,
                                signed_bits(format)));
    }
    if (format.rate_hz < 0.5 || format.rate_hz > no_size) {
        throw Error(fmt::format("{}: WAV cannot state a rate of {:g} Hz; use .sigmf-meta", path, format.rate_hz));
    }
    return std::make_unique<WavWriter>(path, format);
}

}  // namespace qddc
