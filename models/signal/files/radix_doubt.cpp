#include "signal/files/radix_doubt.h"

#include <fmt/core.h>

#include "text/text_file.h"

namespace qddc {
namespace {

/// An impulse or a step has two different values, whatever its radix.
constexpr std::size_t doubtful_words = 3;
constexpr std::size_t certain_words = 8;

}  // namespace

RadixDoubt::RadixDoubt(std::string file, std::string option, int bus_bits)
    : file_(std::move(file)), option_(std::move(option)), hex_digits_(bus_bits > 4 ? (bus_bits + 3) / 4 : 0) {}

void RadixDoubt::see(std::string_view word) {
    if (!open() || word.empty() || word.find_first_of("xXzZuU") != word.npos) return;
    if (length_ == 0) length_ = word.size();
    one_length_ = word.size() == length_ && word.find_first_of("-.") == word.npos;
    only_bits_ &= word.find_first_not_of("01_") == word.npos;
    leading_zero_ |= word.size() > 1 && word[0] == '0';
    if (different_.size() < certain_words) different_.emplace(word);
}

void RadixDoubt::refuse_binary() const {
    if (!could_be_binary() || different_.size() < (length_ == 2 ? 4 : certain_words)) return;
    throw Error(fmt::format("{}: the radix of words such as {} is binary; give {} memb", file_,
                            excerpt(*different_.rbegin()), option_));
}

std::optional<Warning> RadixDoubt::warning() const {
    const bool binary = could_be_binary() && different_.size() >= doubtful_words;
    if (!binary && !(one_length_ && length_ > 0 && length_ == hex_digits_)) return std::nullopt;
    return Warning{"radix-guessed",
                   fmt::format("{} does not state its radix, and words such as {} could be {}; if they are, give {} {}",
                               file_, excerpt(*different_.rbegin()), binary ? "binary" : "hexadecimal", option_,
                               binary ? "memb" : "hex")};
}

}  // namespace qddc
