#pragma once

#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <vector>

namespace qddc {

/// The narrowest word that holds a signed value of `bits` bits.
inline int word_for(int bits) {
    return bits <= 16 ? 16 : bits <= 32 ? 32 : 64;
}

/// A pointer to values in words of 16, 32 or 64 bits. `Byte` is const if they are only read.
template <class Byte>
class WordPointer {
public:
    template <class Word>
    WordPointer(Word* first) : WordPointer(reinterpret_cast<Byte*>(first), 8 * sizeof(Word)) {}
    template <class Other>
    WordPointer(WordPointer<Other> other) : WordPointer(other.template as<std::byte>(), other.bits()) {}
    WordPointer(Byte* first, int bits) : first_(first), bits_(bits) {}

    int bits() const { return bits_; }
    WordPointer operator+(std::size_t values) const { return {first_ + values * (bits_ / 8), bits_}; }

    template <class Word>
    auto* as() const {
        return reinterpret_cast<std::conditional_t<std::is_const_v<Byte>, const Word, Word>*>(first_);
    }

    /// Calls `work` with a pointer of the words' own type.
    template <class Work>
    auto visit(Work work) const {
        if (bits_ == 16) return work(as<std::int16_t>());
        return bits_ == 32 ? work(as<std::int32_t>()) : work(as<std::int64_t>());
    }

private:
    Byte* first_;
    int bits_;
};

using InputWords = WordPointer<const std::byte>;
using OutputWords = WordPointer<std::byte>;

/// Copies values into words that hold them.
void copy_values(InputWords from, std::size_t count, OutputWords to);

/// Memory for values on their way between two kernels, aligned for any vector.
class WordBuffer {
public:
    /// Grows if it has to, and keeps what it holds.
    OutputWords room(std::size_t values, int bits) {
        const std::size_t lines = values * (bits / 8) / sizeof(Line) + 1;
        if (lines_.size() < lines) lines_.resize(lines);
        return {lines_[0].bytes, bits};
    }

private:
    struct alignas(64) Line {
        std::byte bytes[64];
    };
    std::vector<Line> lines_;
};

}  // namespace qddc
