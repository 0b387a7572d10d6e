#pragma once

#include <qddc/error.h>

#include <optional>
#include <set>
#include <string>
#include <string_view>

namespace qddc {

/// Watches values whose radix no one has stated for signs that they are in another: words of one length.
class RadixDoubt {
public:
    /// `option` is what gives the format. `bus_bits` is the width of a bus that is being read as decimal, or 0.
    RadixDoubt(std::string file, std::string option, int bus_bits);

    void see(std::string_view word);

    /// Whether more words could still change the verdict.
    bool open() const { return one_length_ && (only_bits_ ? length_ != 1 : length_ == hex_digits_); }

    /// Throws Error if the words so far can only be binary.
    void refuse_binary() const;

    std::optional<Warning> warning() const;

private:
    bool could_be_binary() const { return one_length_ && only_bits_ && leading_zero_; }

    std::string file_;
    std::string option_;
    std::size_t hex_digits_;
    std::size_t length_ = 0;
    bool one_length_ = true;
    bool only_bits_ = true;
    bool leading_zero_ = false;
    std::set<std::string, std::less<>> different_;
};

}  // namespace qddc
