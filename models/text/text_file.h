#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace qddc {

inline constexpr std::size_t max_text_file_bytes = std::size_t{16} << 20;

/// A whole small text file as UTF-8, whether it was saved as UTF-8, UTF-16 or Latin-1. Throws Error.
std::string read_text_file(const std::string& path);

/// `text` without a byte-order mark, and with the minus signs, quotes, spaces and line ends of word processors and
/// other systems made plain.
std::string plain_text(std::string_view text);

/// `text` in lower case, without the blanks around it.
std::string folded(std::string_view text);

/// The start of a user's text, for a message: in quotes, on one line, and with ? for what is not printable UTF-8.
std::string excerpt(std::string_view text);

}  // namespace qddc
