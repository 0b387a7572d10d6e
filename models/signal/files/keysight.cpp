#include "signal/files/keysight.h"

#include <fmt/core.h>

#include <cmath>
#include <filesystem>

#include "signal/files/binary_reader.h"
#include "signal/files/columns.h"
#include "signal/files/text_fields.h"
#include "signal/files/units.h"

namespace qddc {
namespace {

constexpr std::size_t file_header_bytes = 12;
constexpr std::size_t longest_header = 65536;
constexpr RawType volts{RawType::floating, 4};

struct Waveform {
    std::string label;
    std::uint64_t points = 0;
    std::optional<double> rate_hz;
    std::uint64_t data_offset = 0;
    bool plain_volts = false;  ///< Not so for peak detection, histograms and logic channels.
};

/// Walks from header to header.
class Headers {
public:
    explicit Headers(const std::string& path) : path_(path), file_bytes_(open_bytes(path)->remaining().value_or(0)) {}

    Waveform next_waveform() {
        constexpr std::size_t buffers_at = 8, points_at = 12, interval_at = 32, x_unit_at = 48, label_at = 112;
        constexpr std::uint64_t hertz = 6;
        std::string header = next_header(interval_at + 8);
        header.resize(label_at + 16);
        Waveform waveform;
        waveform.label = trimmed(&header[label_at]);
        waveform.points = little_endian(&header[points_at], 4);
        double interval_s = 0;
        decode({RawType::floating, 8}, &header[interval_at], 0, &interval_s, 0, 1);
        if (interval_s > 0 && std::isnormal(1 / interval_s) && little_endian(&header[x_unit_at], 4) != hertz)
            waveform.rate_hz = rate_of_interval(interval_s);

        const std::uint64_t buffers = std::max<std::uint64_t>(little_endian(&header[buffers_at], 4), 1);
        if (buffers > 16) fail("has a waveform of over 16 buffers");
        for (std::uint64_t n = 0; n < buffers; ++n) {
            const std::string data = next_header(12);
            const std::uint64_t type = little_endian(&data[4], 2), point_bytes = little_endian(&data[6], 2),
                                bytes = little_endian(&data[8], 4);
            waveform.plain_volts = buffers == 1 && type == 1 && point_bytes == volts.bytes;
            if (waveform.plain_volts && bytes != waveform.points * point_bytes)
                fail(fmt::format("has {} bytes for a waveform of {} points", bytes, waveform.points));
            waveform.data_offset = offset_;
            if ((offset_ += bytes) > file_bytes_) fail("ends before its waveform does");
        }
        return waveform;
    }

private:
    /// A header starts with its own size.
    std::string next_header(std::size_t least_bytes) {
        const auto file = open_bytes(path_, offset_);
        const std::string size = file->read_string(4);
        const std::uint64_t bytes = little_endian(size.data(), size.size());
        if (bytes < least_bytes || bytes > longest_header || offset_ + bytes > file_bytes_)
            fail(fmt::format("has no whole header at byte {}", offset_));
        offset_ += bytes;
        return size + file->read_string(bytes - size.size());
    }

    [[noreturn]] void fail(const std::string& cause) const {
        throw Error(fmt::format("{}: {}; it is cut short or damaged, so save it again", path_, cause));
    }

    std::string path_;
    std::uint64_t file_bytes_;
    std::uint64_t offset_ = file_header_bytes;
};

std::vector<Waveform> waveforms_in(const std::string& path) {
    const std::uint64_t count = little_endian(&open_bytes(path)->read_string(file_header_bytes)[8], 4);
    if (count == 0) throw NoSamples(path);
    if (count > BinaryLayout::max_columns) {
        throw Error(fmt::format("{}: has {} waveforms; save at most {}", path, count, BinaryLayout::max_columns));
    }
    std::vector<Waveform> waveforms;
    for (Headers headers(path); waveforms.size() < count;) waveforms.push_back(headers.next_waveform());
    return waveforms;
}

std::vector<ChosenColumn> chosen_waveforms(const std::vector<Waveform>& waveforms, const std::string& path,
                                           const ReadOptions& options) {
    std::vector<ColumnNames> names;
    for (const Waveform& waveform : waveforms) names.emplace_back(waveform.label.empty() ? 0 : 1, waveform.label);
    if (!options.column.empty()) return named_columns(options.column, names, path);
    if (names.size() == 1) return {ChosenColumn{}};
    if (names.size() == 2 && options.complex == true) return {{0}, {1}};
    throw Error(fmt::format("{}: has {} waveforms; choose one with --column 1, or I and Q with --column 1,2", path,
                            names.size()));
}

}  // namespace

bool is_keysight(const std::string& path) {
    std::error_code error;
    if (!std::filesystem::is_regular_file(path, error)) return false;
    const std::string start = open_bytes(path)->read_string(file_header_bytes);
    // The count of waveforms ends in a zero byte, which no text has.
    return start.size() == file_header_bytes && starts_with(start, "AG") && all_digits(start.substr(2, 2)) &&
           start.back() == 0;
}

std::unique_ptr<SampleReader> open_keysight(const std::string& path, const ReadOptions& options) {
    const std::vector<Waveform> waveforms = waveforms_in(path);
    const std::vector<ChosenColumn> chosen = chosen_waveforms(waveforms, path, options);
    const Waveform& first = waveforms[chosen[0].index];
    std::vector<std::uint64_t> offsets;
    for (const ChosenColumn& column : chosen) {
        const Waveform& waveform = waveforms[column.index];
        if (column.slice) throw Error(path + ": holds volts, which have no bits to choose; give --column a number");
        if (!waveform.plain_volts) {
            throw Error(fmt::format("{}: waveform {} is not one voltage for each point; acquire it in normal mode",
                                    path, column.index + 1));
        }
        if (waveform.points != first.points || waveform.rate_hz != first.rate_hz)
            throw Error(path + ": the waveforms for I and Q differ in length or rate; choose others with --column");
        offsets.push_back(waveform.data_offset);
    }
    BinaryLayout layout;
    layout.name = path;
    layout.type = volts;
    if (options.streams > 1 || chosen.size() > 2)
        throw Error(path + ": only one stream can be read from a Keysight file; export the waveforms as CSV");
    layout.complex = chosen.size() == 2;
    layout.rate_hz = first.rate_hz;
    ReadOptions whole_frames;
    whole_frames.voltages = true;
    return open_binary(open_columns(path, offsets, first.points, volts.bytes), layout, whole_frames);
}

}  // namespace qddc
