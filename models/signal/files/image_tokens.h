#pragma once

#include <deque>
#include <optional>

#include "signal/files/memory_words.h"

namespace qddc {

/// The words and marks of a $readmemh, $readmemb, .coe or .mif file, without its comments. Faults throw Error.
class ImageTokens {
public:
    using Token = MemoryWords::Word;

    /// The settings before the data of a .coe or a .mif.
    struct Header {
        int radix = 16;
        int address_radix = 16;
        int bits = 0;
        std::optional<std::uint64_t> depth;
    };

    ImageTokens(TextLines& lines, FileFormat::Kind kind) : lines_(lines), kind_(kind) {}

    /// At the file's end, the token is empty.
    const Token& peek();
    Token take();
    void expect(std::string_view text);

    /// As take(), where the file must not end.
    Token take_word();

    /// The next tokens: at least `count` unless the file ends first, and whole lines.
    const std::deque<Token>& look_ahead(std::size_t count);

    Header take_header();

    /// The address or the count that `digits`, a part of `token`, stand for.
    std::uint64_t count_in(const Token& token, std::string_view digits, int radix) const;

    const std::string& name() const { return lines_.name(); }
    [[noreturn]] void fail(std::uint64_t line, const std::string& cause) const;

private:
    bool read_line();

    TextLines& lines_;
    FileFormat::Kind kind_;
    std::deque<Token> tokens_;
    std::string_view comment_end_;  ///< Not empty inside a block comment.
};

/// The cause, for a message, when an image's next word is not at the next address.
std::string wrong_address(std::uint64_t address, std::uint64_t expected);

}  // namespace qddc
