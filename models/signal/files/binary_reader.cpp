#include "signal/files/binary_reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "signal/files/columns.h"
#include "signal/files/vector_ops.h"

namespace qddc {
namespace {

/// So many values at the start decide what a type holds. Of floats that are all 0 or ±1, more are looked at.
constexpr std::size_t deciding_values = 65536;
constexpr std::size_t max_deciding_bytes = 16 << 20;

/// Which of a frame's values make the sample.
std::vector<ChosenColumn> chosen_values(const BinaryLayout& layout, const ReadOptions& options) {
    if (layout.complex && layout.columns == 1 && options.streams == 1) {
        if (options.column.empty()) return {{0}, {1}};
        return named_columns(options.column, {{"I"}, {"Q"}}, layout.name);
    }
    std::vector<ChosenColumn> columns(1);
    if (!options.column.empty()) {
        columns = named_columns(options.column, std::vector<ColumnNames>(layout.columns), layout.name);
    } else if (options.streams > 1) {
        columns = first_columns(layout.columns);
    } else if (layout.columns == 2 && !layout.complex && options.complex.value_or(layout.pair_is_iq)) {
        columns = {{0}, {1}};
    } else if (layout.columns > 1) {
        throw Error(fmt::format("{}: has {} channels; choose one with --column 1, or I and Q with --column 1,2",
                                layout.name, layout.columns));
    }
    if (!layout.complex) return columns;
    if (options.streams == 1 && columns.size() > 1)
        throw Error(layout.name + ": each channel has both I and Q; give --column only one");
    if (options.streams > 1 && options.complex != true)
        throw Error(layout.name + ": holds I/Q samples where real ones are needed; set adc.complex = true");
    std::vector<ChosenColumn> parts;
    for (const auto& column : columns)
        parts.insert(parts.end(), {{2 * column.index, column.slice}, {2 * column.index + 1, column.slice}});
    return parts;
}

bool is_whole(double value) {
    return value == std::floor(value) && std::abs(value) < 0x1p63;
}

class BinaryReader : public SampleReader {
public:
    BinaryReader(std::unique_ptr<ByteStream> frames, const BinaryLayout& layout, const ReadOptions& options)
        : frames_(std::move(frames)),
          type_(layout.type),
          frame_bytes_(layout.columns * (layout.complex ? 2 : 1) * type_.bytes),
          chosen_(chosen_values(layout, options)),
          may_be_cut_(layout.may_be_cut),
          is_signed_(options.is_signed) {
        info_.name = layout.name;
        set_values(chosen_.size(), options);
        info_.rate_hz = layout.rate_hz;
        info_.centre_hz = layout.centre_hz;
        info_.retuned = layout.retuned;
        warnings_ = layout.warnings;
        if (const auto bytes = frames_.remaining()) {
            info_.length = *bytes / frame_bytes_;
            check_end(*bytes);
        }
        describe_values(layout.valid_bits, options);
    }

    std::size_t read(std::int64_t* values, std::size_t samples) override {
        if (type_.kind == RawType::floating) return read_through<double>(values, samples);
        const std::size_t count = read_decoded(values, samples);
        if (sliced()) {
            take_slices(values, count);
        } else if (padding_bits_ > 0) {
            refuse_any(
                values, count, [this](std::int64_t v) { return has_padding_set(v); },
                "has more bits than the header says");
            for (std::size_t n = 0; n < count * chosen_.size(); ++n) values[n] >>= padding_bits_;
        } else if (type_.kind == RawType::unsigned_integer && type_.bytes == 8 && is_signed_) {
            refuse_any(
                values, count, [](std::int64_t v) { return v < 0; }, "is above 2^63 - 1");
        }
        return count;
    }

    std::size_t read(double* values, std::size_t samples) override {
        if (sliced() || padding_bits_ > 0) return read_through<std::int64_t>(values, samples);
        const std::size_t count = read_decoded(values, samples);
        refuse_any(
            values, count, [](double v) { return !std::isfinite(v); }, "is NaN or infinite");
        if (type_.kind == RawType::floating && info_.integer) {
            refuse_any(values, count, std::not_fn(is_whole),
                       "is a fraction, but the first ones were whole and were read as codes",
                       "if they are voltages, give --analog, or --full-scale to measure");
        }
        return count;
    }

    std::size_t read(std::int16_t* values, std::size_t samples) override {
        const bool whole_frames = chosen_.size() * type_.bytes == frame_bytes_ && are_in_order(chosen_);
        if (!whole_frames || type_.big_endian || padding_bits_ > 0) return SampleReader::read(values, samples);
        if (type_.bytes == 2) return read_frames(reinterpret_cast<char*>(values), samples);
        const std::size_t count = fill_buffer(samples);
        widen_bytes(buffer_.data(), !info_.unsigned_type, values, count * info_.channels());
        return count;
    }

    std::string place(std::size_t index) const override {
        return fmt::format("{}: sample {}", info_.name, first_ + index);
    }

    std::vector<Warning> warnings() const override {
        auto all = frames_.warnings();
        all.insert(all.end(), warnings_.begin(), warnings_.end());
        return all;
    }

private:
    bool sliced() const { return any_sliced(chosen_); }
    bool has_padding_set(std::int64_t value) const { return value % (std::int64_t{1} << padding_bits_) != 0; }

    /// Settles whether the values are integers, and how wide. Floats and 64-bit types hold codes of any width.
    void describe_values(int valid_bits, const ReadOptions& options) {
        if (type_.kind == RawType::floating) {
            if (sliced())
                throw Error(info_.name + ": holds floats, which have no bits to choose; give --column a number");
            info_.integer = !options.voltages && starts_with_codes();
        } else if (sliced()) {
            for (ChosenColumn& column : chosen_) column.stated_bits = type_.bits();
            info_.bits = chosen_bits(chosen_, info_.name);
        } else if (type_.bytes < 8 || valid_bits > 0) {
            const bool padded = valid_bits > 0 && valid_bits < type_.bits();
            if (padded && options.bits > 0 && options.bits < type_.bits() && !options.voltages)
                drop_padding(valid_bits);
            info_.bits = type_.bits() - padding_bits_;
            info_.binary = true;
            info_.unsigned_type = type_.kind == RawType::unsigned_integer;
        }
    }

    /// Whether the first floats are all whole, and not all within ±1 as voltages would be.
    bool starts_with_codes() {
        for (std::size_t bytes = deciding_values * type_.bytes; bytes <= max_deciding_bytes; bytes *= 2) {
            const auto values = first_values<double>(bytes);
            if (!std::all_of(values.begin(), values.end(), is_whole)) return false;
            if (std::any_of(values.begin(), values.end(), [](double v) { return std::abs(v) > 1; })) return true;
            if (values.size() / chosen_.size() < bytes / frame_bytes_) break;
        }
        return false;
    }

    void drop_padding(int valid_bits) {
        padding_bits_ = type_.bits() - valid_bits;
        const auto values = first_values<std::int64_t>(deciding_values * type_.bytes);
        if (std::none_of(values.begin(), values.end(), [this](std::int64_t v) { return has_padding_set(v); })) return;
        padding_bits_ = 0;
        warnings_.push_back(
            {"width-guessed", fmt::format("{} states {} valid bits, but uses the bits below them too; all "
                                          "{} were read",
                                          info_.name, valid_bits, type_.bits())});
    }

    /// The chosen values in the whole frames that fit so many bytes.
    template <class Value>
    std::vector<Value> first_values(std::size_t bytes) {
        const std::string_view frames = frames_.peek(bytes / frame_bytes_ * frame_bytes_);
        std::vector<Value> values(frames.size() / frame_bytes_ * chosen_.size());
        decode_frames(frames.data(), values.data(), frames.size() / frame_bytes_);
        return values;
    }

    void take_slices(std::int64_t* values, std::size_t samples) const {
        for (std::size_t n = 0; n < samples * chosen_.size(); ++n) {
            const BitRange slice = chosen_[n % chosen_.size()].slice.value_or(BitRange{type_.bits() - 1, 0});
            const std::uint64_t word = slice.of(static_cast<std::uint64_t>(values[n]), false);
            values[n] = is_signed_ ? sign_extended(word, slice.width()) : static_cast<std::int64_t>(word);
        }
    }

    /// Reads values of another type, and converts them.
    template <class Read, class Value>
    std::size_t read_through(Value* values, std::size_t samples) {
        std::vector<Read> others(samples * chosen_.size());
        const std::size_t count = read(others.data(), samples);
        std::transform(others.data(), others.data() + count * chosen_.size(), values,
                       [](Read v) { return static_cast<Value>(v); });
        return count;
    }

    std::size_t read_frames(char* bytes, std::size_t frames) {
        first_ = frames_.position() / frame_bytes_;
        const std::size_t got = frames_.read(bytes, frames * frame_bytes_);
        if (got < frames * frame_bytes_) check_end(frames_.position());
        return got / frame_bytes_;
    }

    std::size_t fill_buffer(std::size_t frames) {
        frames = std::min(frames, (std::size_t{1} << 20) / frame_bytes_);
        if (buffer_.size() < frames * frame_bytes_) buffer_.resize(frames * frame_bytes_);
        return read_frames(buffer_.data(), frames);
    }

    template <class Value>
    void decode_frames(const char* frames, Value* values, std::size_t count) const {
        for (std::size_t c = 0; c < chosen_.size() && count > 0; ++c) {
            decode(type_, frames + chosen_[c].index * type_.bytes, frame_bytes_, values + c, chosen_.size(), count);
        }
    }

    template <class Value>
    std::size_t read_decoded(Value* values, std::size_t samples) {
        const std::size_t count = fill_buffer(samples);
        decode_frames(buffer_.data(), values, count);
        return count;
    }

    template <class Value, class Test>
    void refuse_any(const Value* values, std::size_t samples, Test is_bad, const char* fault,
                    const char* mend = "check that the file has this type and byte order") const {
        const Value* end = values + samples * info_.channels();
        const Value* bad = std::find_if(values, end, is_bad);
        if (bad == end) return;
        throw Error(fmt::format("{}: the value {}; {}",
                                place(static_cast<std::size_t>(bad - values) / info_.channels()), fault, mend));
    }

    void check_end(std::uint64_t bytes) const {
        if (bytes == 0 || (may_be_cut_ && bytes < frame_bytes_)) throw NoSamples(info_.name);
        if (bytes % frame_bytes_ == 0 || may_be_cut_) return;
        throw Error(
            fmt::format("{}: ends part-way through sample {} ({} of its {} bytes); it is cut short, or of "
                        "another type",
                        info_.name, bytes / frame_bytes_, bytes % frame_bytes_, frame_bytes_));
    }

    PeekableBytes frames_;
    RawType type_;
    std::size_t frame_bytes_;
    std::vector<ChosenColumn> chosen_;
    bool may_be_cut_;
    bool is_signed_;
    int padding_bits_ = 0;  ///< The zeros below each value, which are taken off.
    std::vector<char> buffer_;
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
