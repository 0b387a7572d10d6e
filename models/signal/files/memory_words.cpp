#include "signal/files/memory_words.h"

#include <fmt/core.h>
#include <qddc/error.h>

#include <algorithm>
#include <map>

#include "design/text_file.h"
#include "signal/files/text_fields.h"

namespace qddc {
namespace {

constexpr std::size_t deciding_words = 256;
constexpr std::uint64_t max_range_words = 1 << 24;
constexpr std::size_t max_entry_words = 65536;

}  // namespace

MemoryWords::MemoryWords(TextLines& lines, FileFormat::Kind kind, std::string name)
    : lines_(lines), kind_(kind), name_(std::move(name)) {
    const bool bare =
        kind == FileFormat::hex || (kind == FileFormat::mif && parse(peek().text, 2).kind != Number::invalid);
    if (bare && kind == FileFormat::mif) radix_ = 2;
    has_header_ = !bare && !peek().text.empty();
    if (has_header_) read_header();
    if (!bare) return;
    while (tokens_.size() < deciding_words && read_line()) continue;
    // A simulator writes 0x12 for a word whose second digit is unknown, so 0x is a prefix only if every word has it.
    prefixed_ = std::all_of(tokens_.begin(), tokens_.end(), [](const Token& token) {
        return has_hex_prefix(token.text) || starts_with(token.text, "@");
    });
}

bool MemoryWords::read_line() {
    std::string_view text;
    if (!lines_.next(text)) return false;
    // In a .coe file, a semicolon both ends a statement and starts a comment.
    if (kind_ == FileFormat::coe && starts_with(trimmed(text), ";") && trimmed(text).size() > 1) return true;
    const bool hex = kind_ == FileFormat::hex;
    while (!text.empty()) {
        std::size_t length = 1;
        if (!comment_end_.empty()) {
            const std::size_t end = text.find(comment_end_);
            if (end == text.npos) break;
            length = end + std::exchange(comment_end_, "").size();
        } else if (starts_with(text, "//") || starts_with(text, "--") || text[0] == '#') {
            break;
        } else if (starts_with(text, "/*") || (kind_ == FileFormat::mif && text[0] == '%')) {
            comment_end_ = text[0] == '%' ? "%" : "*/";
            length = comment_end_.size();
        } else if (!contains(hex ? " \t,;\"" : " \t,", text.substr(0, 1))) {
            const std::size_t end = text.find_first_of(hex ? " \t,;\"/#" : " \t,/#%=;:[].");
            length = std::max<std::size_t>(std::min(end, text.size()), 1);
            tokens_.push_back({std::string(text.substr(0, length)), lines_.number()});
            if (text[0] == ';' && kind_ == FileFormat::coe) break;
        }
        text.remove_prefix(length);
    }
    return true;
}

/// At the file's end, the token is empty.
const MemoryWords::Token& MemoryWords::peek() {
    while (tokens_.empty()) {
        if (!read_line()) tokens_.push_back({"", lines_.number()});
    }
    if (tokens_.front().text.empty() && !comment_end_.empty()) fail(lines_.number(), "a comment is never closed");
    return tokens_.front();
}

MemoryWords::Token MemoryWords::take() {
    Token token = peek();
    tokens_.pop_front();
    return token;
}

void MemoryWords::expect(std::string_view text) {
    const Token token = take();
    if (lower_case(token.text) == text) return;
    fail(token.line, fmt::format("expected \"{}\" but found {}", text,
                                 token.text.empty() ? "the file's end" : excerpt(token.text)));
}

void MemoryWords::read_header() {
    const std::map<std::string, int> radixes = {{"2", 2},   {"8", 8},    {"10", 10},  {"16", 16}, {"bin", 2},
                                                {"oct", 8}, {"dec", 10}, {"uns", 10}, {"hex", 16}};
    if (kind_ == FileFormat::coe) radix_ = 0;
    for (;;) {
        const std::string key = lower_case(take().text);
        if (key == ";") continue;
        if (key == "content") return expect("begin");
        expect("=");
        if (key == "coefdata" || key == "memory_initialization_vector") break;
        const Token value = take();
        if (contains(key, "radix")) {
            const auto found = radixes.find(lower_case(value.text));
            if (found == radixes.end()) fail(value.line, fmt::format("unknown radix {}", excerpt(value.text)));
            (key == "address_radix" ? address_radix_ : radix_) = found->second;
        } else if (contains(key, "width")) {
            const std::uint64_t bits = count_in(value, value.text, 10);
            if (bits < 1 || bits > 64) fail(value.line, "the width must be 1 to 64 bits");
            stated_bits_ = static_cast<int>(bits);
        }
        expect(";");
    }
    if (radix_ == 0) fail(lines_.number(), "no radix comes before the data; add radix = 10; or radix = 16;");
}

Number MemoryWords::parse(std::string_view digits, int radix) const {
    if (radix == 10) return parse_decimal(digits);
    return parse_pattern(digits.substr(prefixed_ && has_hex_prefix(digits) ? 2 : 0), radix);
}

std::uint64_t MemoryWords::count_in(const Token& token, std::string_view digits, int radix) const {
    const Number number = parse(digits, radix);
    if ((number.kind != Number::whole && number.kind != Number::pattern) || number.negative) {
        fail(token.line, fmt::format("{} is not an address or a count", excerpt(token.text)));
    }
    return number.magnitude;
}

void MemoryWords::move_to(const Token& address, std::string_view digits, int radix) {
    const std::uint64_t target = count_in(address, digits, radix);
    if (address_ && target != *address_) {
        fail(address.line,
             fmt::format("the address is 0x{:x} where 0x{:x} comes next; a record can have no gap or overlap", target,
                         *address_));
    }
    address_ = target;
}

/// Reads "5 : a b;" or "[0..7] : a b;".
void MemoryWords::read_mif_entry() {
    const bool range = peek().text == "[";
    if (range) take();
    const Token first = take();
    move_to(first, first.text, address_radix_);
    if (range) {
        expect(".");
        expect(".");
        const Token last = take();
        range_end_ = count_in(last, last.text, address_radix_) + 1;
        if (range_end_ <= *address_ || range_end_ - *address_ > max_range_words - range_words_) {
            fail(last.line,
                 fmt::format("a range must rise, and all ranges together may hold at most {} words", max_range_words));
        }
        range_words_ += range_end_ - *address_;
        expect("]");
    }
    expect(":");
    entry_.clear();
    do {
        entry_.push_back(word_of(take()));
    } while (peek().text != ";" && entry_.size() < max_entry_words);
    expect(";");
    if (!range) range_end_ = *address_ + entry_.size();
}

MemoryWords::Word MemoryWords::word_of(const Token& token) const {
    if (token.text.empty()) fail(token.line, "the data has no end mark; the file is cut short");
    const Number value = parse(token.text, radix_);
    if (value.kind == Number::invalid) {
        fail(token.line,
             fmt::format("{} is not a word of at most 64 bits in radix {}{}", excerpt(token.text), radix_,
                         token.text[0] == '-' && radix_ != 10 ? "; write negative values in two's complement" : ""));
    }
    return {value, token.line};
}

bool MemoryWords::next(Word& word) {
    if (has_header_ && kind_ == FileFormat::mif) {
        if (address_.value_or(range_end_) == range_end_) {
            if (lower_case(peek().text) == "end") return false;
            read_mif_entry();
        }
        word = entry_.front();
        entry_.pop_front();
        entry_.push_back(word);
    } else {
        while (starts_with(peek().text, "@")) {
            const Token address = take();
            move_to(address, std::string_view(address.text).substr(1), 16);
        }
        if (peek().text == (has_header_ ? ";" : "")) return false;
        word = word_of(take());
    }
    address_ = address_.value_or(0) + 1;
    return true;
}

std::size_t MemoryWords::words_in_a_row() const {
    if (has_header_) return 0;
    std::size_t words = 0;
    for (const Token& token : tokens_) {
        if (starts_with(token.text, "@")) return 0;
        if (token.line == tokens_.front().line) ++words;
    }
    return words;
}

void MemoryWords::fail(std::uint64_t line, const std::string& cause) const {
    throw Error(fmt::format("{}:{}: {}", name_, line, cause));
}

}  // namespace qddc
