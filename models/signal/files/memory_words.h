#pragma once

#include <deque>
#include <optional>

#include "signal/files/file_format.h"
#include "signal/files/text_lines.h"
#include "signal/files/text_number.h"

namespace qddc {

/// The words of a memory image in the order of their addresses: $readmemh's hex, a Xilinx .coe, or a .mif in Altera's
/// syntax or in Xilinx's lines of binary digits. An image with a gap is refused.
class MemoryWords {
public:
    struct Word {
        Number value;
        std::uint64_t line = 0;
    };

    /// Reads the image's header, if it has one.
    MemoryWords(TextLines& lines, FileFormat::Kind kind, std::string name);

    bool next(Word& word);

    /// The width that the header states, or 0.
    int stated_bits() const { return stated_bits_; }

    /// Before next(): how many words the first line has, or 0 if the image has a header or addresses.
    std::size_t words_in_a_row() const;

private:
    struct Token {
        std::string text;
        std::uint64_t line = 0;
    };

    bool read_line();
    const Token& peek();
    Token take();
    void expect(std::string_view text);
    void read_header();
    void read_mif_entry();
    Word word_of(const Token& token) const;
    void move_to(const Token& address, std::string_view digits, int radix);
    std::uint64_t count_in(const Token& token, std::string_view digits, int radix) const;
    Number parse(std::string_view digits, int radix) const;
    [[noreturn]] void fail(std::uint64_t line, const std::string& cause) const;

    TextLines& lines_;
    FileFormat::Kind kind_;
    std::string name_;
    std::deque<Token> tokens_;
    std::string_view comment_end_;  ///< Not empty inside a block comment.
    bool has_header_ = false;
    bool prefixed_ = false;
    int radix_ = 16;
    int address_radix_ = 16;
    int stated_bits_ = 0;
    std::optional<std::uint64_t> address_;  ///< Of the next word.
    std::uint64_t range_end_ = 0;           ///< A .mif's entry repeats its words up to this address.
    std::uint64_t range_words_ = 0;         ///< In all ranges so far.
    std::deque<Word> entry_;
};

}  // namespace qddc
