#include "text/text_file.h"

#include <fmt/core.h>
#include <iconv.h>
#include <qddc/error.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>
#include <optional>
#include <utility>

namespace qddc {
namespace {

std::optional<std::string> to_utf8(std::string bytes, const char* encoding) {
    const std::unique_ptr<void, int (*)(iconv_t)> converter(iconv_open("UTF-8", encoding), iconv_close);
    std::string text(3 * bytes.size(), '\0');
    char* in = bytes.data();
    char* out = text.data();
    std::size_t in_left = bytes.size();
    std::size_t out_left = text.size();
    iconv(converter.get(), &in, &in_left, &out, &out_left);
    if (in_left != 0) return std::nullopt;
    text.resize(text.size() - out_left);
    return text;
}

const char* likely_encoding(std::string_view bytes) {
    if (bytes.size() < 2) return "UTF-8";
    if (bytes.substr(0, 2) == "\xFF\xFE" || bytes[1] == '\0') return "UTF-16LE";
    if (bytes.substr(0, 2) == "\xFE\xFF" || bytes[0] == '\0') return "UTF-16BE";
    return "UTF-8";
}

/// The bytes in the printable character that starts `text`; 0 if there is none.
std::size_t printable_bytes(std::string_view text) {
    const auto lead = static_cast<unsigned char>(text.front());
    if (lead < 0x80) return lead >= ' ' && lead != 0x7F ? 1 : 0;
    const std::size_t bytes = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
    return to_utf8(std::string(text.substr(0, bytes)), "UTF-8") ? bytes : 0;
}

}  // namespace

std::string read_text_file(const std::string& path) {
    const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"), std::fclose);
    std::string bytes;
    std::array<char, 65536> piece;
    while (file && bytes.size() <= max_text_file_bytes) {
        const std::size_t count = std::fread(piece.data(), 1, piece.size(), file.get());
        if (count == 0) break;
        bytes.append(piece.data(), count);
    }
    if (!file || std::ferror(file.get()) != 0) {
        throw Error(fmt::format("{}: cannot read: {}; check the path", path, std::strerror(errno)));
    }
    if (bytes.size() > max_text_file_bytes) {
        throw Error(fmt::format("{}: larger than the limit of 16 MiB; is this the right file?", path));
    }
    auto text = to_utf8(bytes, likely_encoding(bytes));
    if (!text) text = to_utf8(bytes, "ISO-8859-1");
    if (!text || text->find('\0') != std::string::npos) {
        throw Error(fmt::format("{}: not a text file; is this the right file?", path));
    }
    return *text;
}

std::string plain_text(std::string_view text) {
    static constexpr std::pair<std::string_view, std::string_view> plain_forms[] = {
        {"\r\n", "\n"},  {"\r", "\n"},     {"\uFEFF", ""},   {"\u2212", "-"}, {"\u2013", "-"}, {"\u00A0", " "},
        {"\u202F", " "}, {"\u201C", "\""}, {"\u201D", "\""}, {"\u2018", "'"}, {"\u2019", "'"}, {"\u2009", " "}};
    std::string plain;
    while (!text.empty()) {
        const auto* form = std::find_if(std::begin(plain_forms), std::end(plain_forms), [&](const auto& pair) {
            return text[0] == pair.first[0] && text.substr(0, pair.first.size()) == pair.first;
        });
        const bool found = form != std::end(plain_forms);
        plain += found ? form->second : text.substr(0, 1);
        text.remove_prefix(found ? form->first.size() : 1);
    }
    return plain;
}

std::string folded(std::string_view text) {
    text.remove_prefix(std::min(text.find_first_not_of(" \t\n"), text.size()));
    std::string lower(text.substr(0, text.find_last_not_of(" \t\n") + 1));
    for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    return lower;
}

std::string excerpt(std::string_view text) {
    std::string shown;
    while (!text.empty() && shown.size() < 60) {
        const std::size_t bytes = printable_bytes(text);
        shown += bytes > 0 ? text.substr(0, bytes) : text[0] == '\t' || text[0] == '\n' ? " " : "?";
        text.remove_prefix(std::max<std::size_t>(bytes, 1));
    }
    return fmt::format("\"{}{}\"", shown, text.empty() ? "" : "...");
}

}  // namespace qddc
