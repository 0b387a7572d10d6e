#pragma once

#include <qddc/error.h>

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace qddc {

/// Bytes that are read once, in order.
class ByteStream {
public:
    virtual ~ByteStream() = default;

    /// Gives fewer than `count` bytes only at the end. Throws Error.
    virtual std::size_t read(char* bytes, std::size_t count) = 0;

    /// How many bytes are left, where that is known.
    virtual std::optional<std::uint64_t> remaining() const { return std::nullopt; }

    /// What a user should know about the bytes read so far.
    virtual std::vector<Warning> warnings() const { return {}; }

    std::string read_string(std::size_t count);

    /// False if the stream ends first.
    bool skip(std::uint64_t count);
};

/// A stream whose next bytes can be seen before they are read.
class PeekableBytes : public ByteStream {
public:
    explicit PeekableBytes(std::unique_ptr<ByteStream> bytes) : bytes_(std::move(bytes)) {}

    /// Fewer than `count` bytes only at the end. They last until the next call.
    std::string_view peek(std::size_t count);

    /// How many bytes have been read.
    std::uint64_t position() const { return position_; }

    std::size_t read(char* bytes, std::size_t count) override;
    std::optional<std::uint64_t> remaining() const override;
    std::vector<Warning> warnings() const override { return bytes_->warnings(); }

private:
    std::unique_ptr<ByteStream> bytes_;
    std::string ahead_;
    std::size_t taken_ = 0;  ///< Of `ahead_`.
    std::uint64_t position_ = 0;
};

/// A file, or standard input for "-", from byte `offset` on. Throws Error.
std::unique_ptr<ByteStream> open_bytes(const std::string& path, std::uint64_t offset = 0);

/// Frames from a file that stores each column whole, at `offsets`. It must be read in whole frames.
std::unique_ptr<ByteStream> open_columns(const std::string& path, const std::vector<std::uint64_t>& offsets,
                                         std::uint64_t rows, std::size_t item_bytes);

/// What messages call an input.
inline std::string input_name(const std::string& path) {
    return path == "-" ? "standard input" : path;
}

}  // namespace qddc
