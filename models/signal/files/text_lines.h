#pragma once

#include <string_view>
#include <vector>

#include "signal/files/byte_stream.h"

namespace qddc {

/// The lines of a text file in UTF-8, whatever its byte-order mark, encoding (UTF-8 or UTF-16) and line ends.
class TextLines {
public:
    static constexpr std::size_t max_line_bytes = 1 << 20;

    explicit TextLines(const std::string& path);

    /// What messages call the file.
    const std::string& name() const { return name_; }

    /// False at the end. The line has no line end, and lasts until the next call. Throws Error.
    bool next(std::string_view& line);

    /// Whole lines that next() has not given yet, each with an LF at its end; it may be empty before the file's end.
    std::string_view buffered() const { return std::string_view(text_).substr(position_, whole_lines_ - position_); }

    /// As buffered(), but empty only at the file's end.
    std::string_view peek();

    /// Passes over the start of buffered().
    void consume(std::size_t bytes, std::size_t lines) {
        position_ += bytes;
        number_ += lines;
    }

    /// Of the latest line, from 1.
    std::uint64_t number() const { return number_; }

private:
    enum class Encoding { undecided, utf8, utf16_little, utf16_big };

    void refill();
    std::string_view detect_encoding(std::string_view start);
    std::string from_utf16(std::string_view bytes) const;
    void append(std::string_view text);

    std::string name_;
    std::unique_ptr<ByteStream> bytes_;
    Encoding encoding_ = Encoding::undecided;
    std::vector<char> block_;
    std::string text_;
    std::size_t position_ = 0;
    std::size_t whole_lines_ = 0;  ///< Where the last whole line in `text_` ends.
    bool after_return_ = false;
    std::uint64_t number_ = 0;
};

}  // namespace qddc
