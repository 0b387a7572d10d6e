#include "signal/files/text_lines.h"

#include <fmt/core.h>
#include <qddc/error.h>

#include "signal/files/text_fields.h"

namespace qddc {

TextLines::TextLines(const std::string& path) : name_(input_name(path)), bytes_(open_bytes(path)), block_(1 << 16) {}

bool TextLines::next(std::string_view& line) {
    line = peek();
    if (line.empty()) return false;
    line = line.substr(0, line.find('\n'));
    consume(line.size() + 1, 1);
    return true;
}

std::string_view TextLines::peek() {
    if (position_ == whole_lines_) refill();
    return buffered();
}

void TextLines::refill() {
    text_.erase(0, position_);
    position_ = whole_lines_ = 0;
    while (whole_lines_ == 0) {
        std::string_view block(block_.data(), bytes_->read(block_.data(), block_.size()));
        if (block.empty() && text_.empty()) return;
        if (block.empty()) text_ += '\n';
        if (encoding_ == Encoding::undecided) block = detect_encoding(block);
        append(encoding_ == Encoding::utf8 ? block : std::string_view(from_utf16(block)));
        whole_lines_ = text_.rfind('\n') + 1;
        if (std::min(text_.find('\n'), text_.size()) > max_line_bytes) {
            throw Error(fmt::format("{}:{}: the line is longer than {} bytes; put one sample on each line", name_,
                                    number_ + 1, max_line_bytes));
        }
    }
}

std::string_view TextLines::detect_encoding(std::string_view start) {
    const auto zeros_at = [&](std::size_t first) {
        return start.size() >= 4 && start[first] == 0 && start[first + 2] == 0 && start[1 - first] != 0;
    };
    const bool little = starts_with(start, "\xFF\xFE"), big = starts_with(start, "\xFE\xFF");
    encoding_ = little || zeros_at(1) ? Encoding::utf16_little
                : big || zeros_at(0)  ? Encoding::utf16_big
                                      : Encoding::utf8;
    return start.substr(little || big ? 2 : starts_with(start, "\xEF\xBB\xBF") ? 3 : 0);
}

std::string TextLines::from_utf16(std::string_view bytes) const {
    if (bytes.size() % 2 != 0) throw Error(name_ + ": ends part-way through a UTF-16 character; it is cut short");
    const std::size_t high = encoding_ == Encoding::utf16_little ? 1 : 0;
    std::string text;
    for (std::size_t n = 0; n < bytes.size(); n += 2) {
        const int unit =
            static_cast<unsigned char>(bytes[n + high]) << 8 | static_cast<unsigned char>(bytes[n + 1 - high]);
        if (unit >= 0x800) text += static_cast<char>(0xE0 | unit >> 12);
        if (unit >= 0x80) text += static_cast<char>(unit >= 0x800 ? 0x80 | (unit >> 6 & 0x3F) : 0xC0 | unit >> 6);
        text += static_cast<char>(unit >= 0x80 ? 0x80 | (unit & 0x3F) : unit);
    }
    return text;
}

void TextLines::append(std::string_view text) {
    if (text.find('\0') != std::string_view::npos) {
        throw Error(name_ +
                    ": is not text; if it holds raw samples, give their type as the format, such as s16 or cf32");
    }
    if (!after_return_ && text.find('\r') == std::string_view::npos) {
        text_ += text;
        return;
    }
    std::size_t end = text_.size();
    text_.resize(end + text.size());
    char* const out = text_.data();
    bool after_return = after_return_;
    for (const char c : text) {
        out[end] = c == '\r' ? '\n' : c;
        end += static_cast<std::size_t>(!(after_return & (c == '\n')));
        after_return = c == '\r';
    }
    after_return_ = after_return;
    text_.resize(end);
}

}  // namespace qddc
