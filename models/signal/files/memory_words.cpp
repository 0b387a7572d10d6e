#include "signal/files/memory_words.h"

#include <algorithm>

#include "signal/files/image_tokens.h"
#include "signal/files/intel_hex.h"
#include "signal/files/mif.h"
#include "signal/files/text_fields.h"
#include "signal/files/text_number.h"

namespace qddc {
namespace {

constexpr std::size_t deciding_words = 256;

/// Words one after another, perhaps with an @address here and there.
class WordRun : public MemoryWords {
public:
    /// A run that is all of its file.
    WordRun(ImageTokens tokens, int radix) : tokens_(std::move(tokens)) {
        const auto& ahead = tokens_.look_ahead(deciding_words);
        // A simulator writes 0x12 for a word whose second digit is unknown, so 0x is a prefix only if every word has
        // it.
        prefixed_ = std::all_of(ahead.begin(), ahead.end(),
                                [](const Word& token) { return has_hex_prefix(token.text) || is_address(token); });
        layout_.radix = radix;
        if (std::any_of(ahead.begin(), ahead.end(), is_address)) return;
        layout_.words_across = static_cast<std::size_t>(
            std::count_if(ahead.begin(), ahead.end(), [&](const Word& token) { return token.line == ahead[0].line; }));
    }

    /// A run from a header to a semicolon.
    WordRun(ImageTokens tokens, const ImageTokens::Header& header) : tokens_(std::move(tokens)), end_mark_(";") {
        layout_ = {header.radix, header.bits};
    }

    bool next(Word& word) override {
        while (is_address(tokens_.peek())) move_to(tokens_.take());
        if (tokens_.peek().text == end_mark_) return false;
        word = tokens_.take_word();
        if (prefixed_ && has_hex_prefix(word.text)) word.text.erase(0, 2);
        address_ = address_.value_or(0) + 1;
        return true;
    }

private:
    static bool is_address(const Word& token) { return starts_with(token.text, "@"); }

    void move_to(const Word& token) {
        const std::string_view digits = std::string_view(token.text).substr(1);
        const std::uint64_t address = tokens_.count_in(token, digits.substr(has_hex_prefix(digits) ? 2 : 0), 16);
        if (address != address_.value_or(address)) tokens_.fail(token.line, wrong_address(address, *address_));
        address_ = address;
    }

    ImageTokens tokens_;
    std::string_view end_mark_;
    bool prefixed_ = false;
    std::optional<std::uint64_t> address_;  ///< Of the next word.
};

/// The first line that is neither blank nor only a comment, without its comment. It is not consumed.
std::string_view first_content(TextLines& lines) {
    for (std::string_view text = lines.peek(); !text.empty(); text.remove_prefix(text.find('\n') + 1)) {
        const std::string_view line = trimmed(text.substr(0, text.find('\n')));
        if (starts_with(line, "/*")) break;
        const std::size_t comment = std::min({line.find("//"), line.find("/*"), line.find("--"), line.find('#')});
        if (comment != 0 && !line.empty()) return line.substr(0, comment);
    }
    return {};
}

}  // namespace

std::unique_ptr<MemoryWords> open_words(TextLines& lines, FileFormat::Kind kind) {
    if (kind == FileFormat::hex && starts_with(first_content(lines), ":")) return open_intel_hex(lines);
    ImageTokens tokens(lines, kind);
    if (kind == FileFormat::hex) return std::make_unique<WordRun>(std::move(tokens), 16);
    // Xilinx's .mif is only lines of binary digits.
    if (kind == FileFormat::memb || tokens.peek().text.empty() ||
        (kind == FileFormat::mif && is_pattern(tokens.peek().text, 2))) {
        return std::make_unique<WordRun>(std::move(tokens), 2);
    }
    const ImageTokens::Header header = tokens.take_header();
    if (kind == FileFormat::mif) return read_mif(tokens, header);
    return std::make_unique<WordRun>(std::move(tokens), header);
}

bool starts_with_names(TextLines& lines, int radix) {
    const std::string_view line = first_content(lines);
    if (starts_with(line, ":") || starts_with(line, "@")) return false;
    const auto words = words_of(line);
    return std::any_of(words.begin(), words.end(),
                       [&](const auto& word) { return !is_digit(word[0]) && !is_pattern(word, radix); });
}

}  // namespace qddc
