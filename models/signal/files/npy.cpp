#include "signal/files/npy.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "signal/files/binary_reader.h"
#include "signal/files/output_file.h"
#include "signal/files/sample_encoder.h"
#include "signal/files/text_fields.h"
#include "text/text_file.h"

namespace qddc {
namespace {

constexpr std::string_view magic = "\x93NUMPY";
constexpr std::size_t max_header_bytes = 65536;

/// An array's bytes in a pipe, whose length shows only at its end.
class CountedBytes : public ByteStream {
public:
    CountedBytes(std::unique_ptr<ByteStream> bytes, std::uint64_t count, std::string fault)
        : bytes_(std::move(bytes)), left_(count), fault_(std::move(fault)) {}

    std::size_t read(char* bytes, std::size_t count) override {
        const std::size_t got = bytes_->read(bytes, count);
        if (got != std::min<std::uint64_t>(count, left_)) throw Error(fault_);
        left_ -= got;
        return got;
    }

    std::optional<std::uint64_t> remaining() const override { return left_; }

private:
    std::unique_ptr<ByteStream> bytes_;
    std::uint64_t left_;
    std::string fault_;
};

/// The header is a Python dictionary. This gives what follows a key's colon, to the header's end.
std::string_view entry(std::string_view header, std::string_view key, const std::string& name) {
    const std::size_t colon = header.find(':', header.find(key));
    if (colon == header.npos) throw Error(fmt::format("{}: the npy header has no {}; the file is damaged", name, key));
    return trimmed(header.substr(colon + 1));
}

void read_type(std::string_view text, BinaryLayout& layout) {
    const std::string_view descr = text.size() < 2 ? text : text.substr(1, text.find(text.front(), 1) - 1);
    const std::string_view code = descr.empty() ? descr : descr.substr(1);
    for (const std::string_view known : {"i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "f4", "f8", "c8", "c16"}) {
        if (code != known) continue;
        layout.complex = code[0] == 'c';
        layout.type.kind = code[0] == 'i'   ? RawType::signed_integer
                           : code[0] == 'u' ? RawType::unsigned_integer
                                            : RawType::floating;
        layout.type.bytes = std::stoul(std::string(code.substr(1))) / (layout.complex ? 2 : 1);
        layout.type.big_endian = descr[0] == '>';
        return;
    }
    throw Error(
        fmt::format("{}: the array's type {} is not for samples; save integers, float32, float64 or complex values",
                    layout.name, excerpt(descr)));
}

/// Leaves out dimensions of length 1.
std::vector<std::uint64_t> read_shape(std::string_view text, const std::string& name) {
    std::vector<std::uint64_t> shape;
    for (const auto& word : words_of(text.substr(0, text.find(')')))) {
        std::uint64_t length = 0;
        if (word == "l") continue;  // Python 2 wrote (1000L,).
        if (std::from_chars(word.data(), word.data() + word.size(), length).ec != std::errc{} || length >> 48 != 0) {
            throw Error(name + ": the npy header's shape is damaged");
        }
        if (length != 1) shape.push_back(length);
    }
    if (shape.size() > 2) throw Error(name + ": the array has over two dimensions; save one of shape (n,) or (n, 2)");
    shape.resize(2, 1);
    return shape;
}

class NpyWriter : public SampleWriter {
public:
    NpyWriter(const std::string& path, RawType type, const SampleFormat& format)
        : file_(path), encoder_(type, format), values_(format.values()) {
        if (!file_.rewritable())
            throw Error(path + ": .npy starts with its length, so it cannot go to a pipe; use a raw type");
        file_.write(header());
    }

    void write(const Iq* samples, std::size_t count) override {
        file_.write(encoder_.encode(samples, count));
        samples_ += count;
    }

    void flush() override { file_.flush(); }

    void commit() override {
        file_.rewrite_start(header());
        file_.commit();
    }

private:
    std::string header() const {
        constexpr char dictionary_bytes = 118;  // So that the data starts at byte 128.
        const std::string dictionary =
            fmt::format("{{'descr': '<{}{}', 'fortran_order': False, 'shape': ({},{}), }}",
                        encoder_.type().kind == RawType::signed_integer ? 'i' : 'u', encoder_.type().bytes, samples_,
                        values_ > 1 ? fmt::format(" {}", values_) : "");
        return std::string(magic) + std::string{1, 0, dictionary_bytes, 0} +
               fmt::format("{:<{}}\n", dictionary, dictionary_bytes - 1);
    }

    OutputFile file_;
    SampleEncoder encoder_;
    int values_;
    std::uint64_t samples_ = 0;
};

}  // namespace

std::unique_ptr<SampleReader> open_npy(const std::string& path, const ReadOptions& options) {
    BinaryLayout layout;
    const std::string& name = layout.name = input_name(path);
    auto bytes = open_bytes(path);
    const std::string start = bytes->read_string(8);
    if (start.size() < 8 || !starts_with(start, magic) || start[6] < 1 || start[6] > 3) {
        throw Error(name + ": is not an npy file of version 1 to 3; write it with numpy.save");
    }
    const std::string length = bytes->read_string(start[6] == 1 ? 2 : 4);
    const std::uint64_t header_bytes = little_endian(length.data(), length.size());
    if (header_bytes > max_header_bytes) {
        throw Error(
            fmt::format("{}: the npy header is longer than {} bytes; the file is damaged", name, max_header_bytes));
    }
    const std::string header = bytes->read_string(header_bytes);
    read_type(entry(header, "descr", name), layout);
    bool by_column = starts_with(entry(header, "fortran_order", name), "True");
    auto shape = read_shape(entry(header, "shape", name), name);
    const std::size_t across = options.streams == 1 ? 2 : layout.complex ? options.streams : options.frame_values();
    if (shape[0] == across && shape[1] > across) {  // np.array([i, q])
        std::swap(shape[0], shape[1]);
        by_column = !by_column;
    }
    const std::uint64_t rows = shape[0];
    layout.columns = shape[1];
    if (layout.columns > 2 * max_streams)
        throw Error(name + ": the array has over 512 columns; save one row for each sample");

    const std::size_t item_bytes = layout.type.bytes * (layout.complex ? 2 : 1);
    const std::uint64_t data_bytes = rows * layout.columns * item_bytes;
    const std::string fault = fmt::format(
        "{}: does not hold the {} samples that its header promises; it is cut short or damaged", name, rows);
    if (bytes->remaining().value_or(data_bytes) != data_bytes) throw Error(fault);
    if (!by_column || layout.columns == 1) {
        return open_binary(std::make_unique<CountedBytes>(std::move(bytes), data_bytes, fault), layout, options);
    }
    if (path == "-" || !bytes->remaining())
        throw Error(name + ": an array stored by columns cannot be piped; name its file");
    const std::uint64_t offset = start.size() + length.size() + header.size();
    std::vector<std::uint64_t> offsets;
    for (std::size_t c = 0; c < layout.columns; ++c) offsets.push_back(offset + c * rows * item_bytes);
    return open_binary(open_columns(path, offsets, rows, item_bytes), layout, options);
}

std::unique_ptr<SampleWriter> create_npy(const std::string& path, const SampleFormat& format) {
    RawType type{format.is_signed ? RawType::signed_integer : RawType::unsigned_integer, 1};
    while (type.bits() < format.bits) type.bytes *= 2;
    return std::make_unique<NpyWriter>(path, type, format);
}

}  // namespace qddc
