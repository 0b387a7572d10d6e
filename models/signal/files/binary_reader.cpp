#include "signal/files/binary_reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "signal/files/columns.h"
#include "signal/vector_ops.h"

namespace qddc {
namespace {

/// Which of a frame's values make the sample.
std::vector<std::size_t> chosen_values(const BinaryLayout& layout, const ReadOptions& options) {
    if (layout.complex && layout.columns == 1) {
        if (options.column.empty()) return {0, 1};
        return named_columns(options.column, {{"I"}, {"Q"}}, layout.name);
    }
    std::vector<std::size_t> columns = {0};
    if (!options.column.empty()) {
        columns = named_columns(options.column, std::vector<ColumnNames>(layout.columns), layout.name);
    } else if (layout.columns == 2 && !layout.complex && options.complex.value_or(layout.pair_is_iq)) {
        columns = {0, 1};
    } else if (layout.columns > 1) {
        throw Error(fmt::format("{}: has {} channels; choose one with --column 1, or I and Q with --column 1,2",
                                layout.name, layout.columns));
    }
    if (!layout.complex) return columns;
    if (columns.size() > 1) throw Error(layout.name + ": each channel has both I and Q; give --column only one");
    return {2 * columns[0], 2 * columns[0] + 1};
}

class BinaryReader : public SampleReader {
public:
    BinaryReader(std::unique_ptr<ByteStream> frames, const BinaryLayout& layout, const ReadOptions& options)
        : frames_(std::move(frames)),
          type_(layout.type),
          frame_bytes_(layout.columns * (layout.complex ? 2 : 1) * type_.bytes),
          chosen_(chosen_values(layout, options)),
          whole_frames_(chosen_.size() * type_.bytes == frame_bytes_ && chosen_.front() == 0),
          refuse_top_bit_(type_.kind == RawType::unsigned_integer && type_.bytes == 8 && options.is_signed) {
        info_.name = layout.name;
        info_.complex = chosen_.size() == 2;
        info_.integer = type_.kind != RawType::floating;
        info_.bits = info_.integer ? type_.bits() : 0;
        info_.binary = true;
        info_.unsigned_type = type_.kind == RawType::unsigned_integer;
        info_.rate_hz = layout.rate_hz;
        info_.centre_hz = layout.centre_hz;
        warnings_ = layout.warnings;
        if (const auto bytes = frames_->remaining()) {
            info_.length = *bytes / frame_bytes_;
            check_end(*bytes);
        }
    }

    std::size_t read(std::int64_t* values, std::size_t samples) override {
        const std::size_t count = read_decoded(values, samples);
        if (refuse_top_bit_)
            refuse_any(
                values, count, [](std::int64_t v) { return v < 0; }, "is above 2^63 - 1");
        return count;
    }

    std::size_t read(double* values, std::size_t samples) override {
        const std::size_t count = read_decoded(values, samples);
        refuse_any(
            values, count, [](double v) { return !std::isfinite(v); }, "is NaN or infinite");
        return count;
    }

    std::size_t read(std::int16_t* values, std::size_t samples) override {
        if (!whole_frames_ || type_.big_endian) return SampleReader::read(values, samples);
        if (type_.bytes == 2) return read_frames(reinterpret_cast<char*>(values), samples);
        const std::size_t count = fill_buffer(samples);
        widen_bytes(buffer_.data(), !info_.unsigned_type, values, count * info_.channels());
        return count;
    }

    std::string place(std::size_t index) const override {
        return fmt::format("{}: sample {}", info_.name, first_ + index);
    }

private:
    std::size_t read_frames(char* bytes, std::size_t frames) {
        const std::size_t got = frames_->read(bytes, frames * frame_bytes_);
        first_ = bytes_read_ / frame_bytes_;
        bytes_read_ += got;
        if (got < frames * frame_bytes_) check_end(bytes_read_);
        return got / frame_bytes_;
    }

    std::size_t fill_buffer(std::size_t frames) {
        frames = std::min(frames, (std::size_t{1} << 20) / frame_bytes_);
        if (buffer_.size() < frames * frame_bytes_) buffer_.resize(frames * frame_bytes_);
        return read_frames(buffer_.data(), frames);
    }

    template <class Value>
    std::size_t read_decoded(Value* values, std::size_t samples) {
        const std::size_t count = fill_buffer(samples);
        for (std::size_t c = 0; c < chosen_.size() && count > 0; ++c) {
            decode(type_, &buffer_[chosen_[c] * type_.bytes], frame_bytes_, values + c, chosen_.size(), count);
        }
        return count;
    }

    template <class Value, class Test>
    void refuse_any(const Value* values, std::size_t samples, Test is_bad, const char* fault) const {
        const Value* end = values + samples * info_.channels();
        const Value* bad = std::find_if(values, end, is_bad);
        if (bad == end) return;
        throw Error(fmt::format("{}: the value {}; check that the file has this type and byte order",
                                place(static_cast<std::size_t>(bad - values) / info_.channels()), fault));
    }

    void check_end(std::uint64_t bytes) const {
        if (bytes == 0) throw NoSamples(info_.name);
        if (bytes % frame_bytes_ == 0) return;
        throw Error(
            fmt::format("{}: ends part-way through sample {} ({} of its {} bytes); it is cut short, or of "
                        "another type",
                        info_.name, bytes / frame_bytes_, bytes % frame_bytes_, frame_bytes_));
    }

    std::unique_ptr<ByteStream> frames_;
    RawType type_;
    std::size_t frame_bytes_;
    std::vector<std::size_t> chosen_;
    bool whole_frames_;
    bool refuse_top_bit_;
    std::vector<char> buffer_;
    std::uint64_t bytes_read_ = 0;
    std::uint64_t first_ = 0;  ///< Of the latest read.
};

}  // namespace

std::unique_ptr<SampleReader> open_binary(std::unique_ptr<ByteStream> frames, const BinaryLayout& layout,
                                          const ReadOptions& options) {
    if (layout.columns < 1 || layout.columns > BinaryLayout::max_columns) {
        throw Error(fmt::format("{}: has {} channels; 1 to {} can be read", layout.name, layout.columns,
                                BinaryLayout::max_columns));
    }
    return std::make_unique<BinaryReader>(std::move(frames), layout, options);
}

}  // namespace qddc
