#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

namespace qddc {

/// Bytes that are read once, in order.
class ByteStream {
public:
    virtual ~ByteStream() = default;

    /// Gives fewer than `count` bytes only at the end. Throws Error.
    virtual std::size_t read(char* bytes, std::size_t count) = 0;

    /// How many bytes are left, where that is known.
    virtual std::optional<std::uint64_t> remaining() const { return std::nullopt; }

    std::string read_string(std::size_t count);

    /// False if the stream ends first.
    bool skip(std::uint64_t count);
};

/// A file, or standard input for "-", from byte `offset` on. Throws Error.
std::unique_ptr<ByteStream> open_bytes(const std::string& path, std::uint64_t offset = 0);

/// What messages call an input.
inline std::string input_name(const std::string& path) {
    return path == "-" ? "standard input" : path;
}

}  // namespace qddc
