#include "signal/files/image_tokens.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <utility>

#include "signal/files/text_fields.h"
#include "signal/files/text_number.h"
#include "text/text_file.h"

namespace qddc {

bool ImageTokens::read_line() {
    std::string_view text;
    if (!lines_.next(text)) return false;
    // In a .coe file, a semicolon both ends a statement and starts a comment.
    if (kind_ == FileFormat::coe && starts_with(trimmed(text), ";") && trimmed(text).size() > 1) return true;
    const bool bare = kind_ == FileFormat::hex || kind_ == FileFormat::memb;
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
        } else if (!contains(bare ? " \t,;\"" : " \t,", text.substr(0, 1))) {
            const std::size_t end = text.find_first_of(bare ? " \t,;\"/#" : " \t,/#%=;:[].");
            length = std::max<std::size_t>(std::min(end, text.size()), 1);
            tokens_.push_back({std::string(text.substr(0, length)), lines_.number()});
            if (text[0] == ';' && kind_ == FileFormat::coe) break;
        }
        text.remove_prefix(length);
    }
    return true;
}

const ImageTokens::Token& ImageTokens::peek() {
    while (tokens_.empty()) {
        if (!read_line()) tokens_.push_back({"", lines_.number()});
    }
    if (tokens_.front().text.empty() && !comment_end_.empty()) fail(lines_.number(), "a comment is never closed");
    return tokens_.front();
}

ImageTokens::Token ImageTokens::take() {
    Token token = peek();
    tokens_.pop_front();
    return token;
}

void ImageTokens::expect(std::string_view text) {
    const Token token = take();
    if (lower_case(token.text) == text) return;
    fail(token.line, fmt::format("expected \"{}\" but found {}", text,
                                 token.text.empty() ? "the file's end" : excerpt(token.text)));
}

ImageTokens::Token ImageTokens::take_word() {
    if (peek().text.empty()) fail(peek().line, "the data has no end mark; the file is cut short");
    return take();
}

const std::deque<ImageTokens::Token>& ImageTokens::look_ahead(std::size_t count) {
    while (tokens_.size() < count && read_line()) continue;
    return tokens_;
}

ImageTokens::Header ImageTokens::take_header() {
    const std::map<std::string, int> radixes = {{"2", 2},   {"8", 8},    {"10", 10},  {"16", 16}, {"bin", 2},
                                                {"oct", 8}, {"dec", 10}, {"uns", 10}, {"hex", 16}};
    Header header;
    if (kind_ == FileFormat::coe) header.radix = 0;
    for (;;) {
        const std::string key = lower_case(take().text);
        if (key == ";") continue;
        expect(key == "content" ? "begin" : "=");
        if (is_one_of(key, {"content", "coefdata", "memory_initialization_vector"})) break;
        const Token value = take();
        if (contains(key, "radix")) {
            const auto found = radixes.find(lower_case(value.text));
            if (found == radixes.end()) fail(value.line, fmt::format("unknown radix {}", excerpt(value.text)));
            (key == "address_radix" ? header.address_radix : header.radix) = found->second;
        } else if (contains(key, "width")) {
            const std::uint64_t bits = count_in(value, value.text, 10);
            if (bits < 1 || bits > 64) fail(value.line, "the width must be 1 to 64 bits");
            header.bits = static_cast<int>(bits);
        } else if (key == "depth") {
            header.depth = count_in(value, value.text, 10);
        }
        expect(";");
    }
    if (header.radix == 0) fail(lines_.number(), "no radix comes before the data; add radix = 10; or radix = 16;");
    return header;
}

std::uint64_t ImageTokens::count_in(const Token& token, std::string_view digits, int radix) const {
    const Number number = parse_word(digits, radix, std::nullopt);
    if ((number.kind != Number::whole && number.kind != Number::pattern) || number.negative) {
        fail(token.line, fmt::format("{} is not an address or a count", excerpt(token.text)));
    }
    return number.magnitude;
}

void ImageTokens::fail(std::uint64_t line, const std::string& cause) const {
    throw Error(fmt::format("{}:{}: {}", name(), line, cause));
}

std::string wrong_address(std::uint64_t address, std::uint64_t expected) {
    return fmt::format("the address is 0x{:x} where 0x{:x} comes next; a record can have no gap or overlap", address,
                       expected);
}

}  // namespace qddc
