#include "tlm/sample_words.h"

#include <cstring>
#include <type_traits>

#include "tlm/clips.h"

namespace qddc {
namespace {

/// Calls `work` with a 0 of the type in which a value is stored.
template <class Work>
auto with_stored_type(const WordLayout& layout, Work work) {
    const bool is_signed = layout.format.is_signed;
    if (layout.value_bytes() == 2) return is_signed ? work(std::int16_t{}) : work(std::uint16_t{});
    if (layout.value_bytes() == 4) return is_signed ? work(std::int32_t{}) : work(std::uint32_t{});
    return work(std::int64_t{});
}

template <class Stored>
std::int64_t load(const void* words, std::size_t place) {
    Stored stored = 0;
    std::memcpy(&stored, static_cast<const unsigned char*>(words) + place * sizeof stored, sizeof stored);
    return stored;
}

}  // namespace

void WordLayout::pack(const std::int64_t* values, std::size_t frames, bool are_complex,
                      std::vector<std::uint32_t>& words) const {
    const std::size_t first = words.size();
    words.resize(first + frames * frame_words());
    auto* const bytes = reinterpret_cast<unsigned char*>(words.data() + first);
    const std::size_t places = frames * static_cast<std::size_t>(format.values());
    const bool skips_q = format.complex && !are_complex;
    with_stored_type(*this, [=](auto zero) {
        const auto store = [bytes](std::size_t place, std::int64_t value) {
            const auto stored = static_cast<decltype(zero)>(value);
            std::memcpy(bytes + place * sizeof stored, &stored, sizeof stored);
        };
        if (skips_q) {
            for (std::size_t k = 0; k < places / 2; ++k) store(2 * k, values[k]);
        } else {
            for (std::size_t k = 0; k < places; ++k) store(k, values[k]);
        }
    });
}

void WordLayout::unpack(const void* words, std::size_t count, std::int64_t* values) const {
    with_stored_type(*this, [=](auto zero) {
        for (std::size_t k = 0; k < count; ++k) values[k] = load<decltype(zero)>(words, k);
    });
}

void WordLayout::unpack(const void* words, std::size_t count, Iq* samples) const {
    with_stored_type(*this, [=, complex = format.complex](auto zero) {
        using Stored = decltype(zero);
        if (complex) {
            for (std::size_t k = 0; k < count; ++k)
                samples[k] = {load<Stored>(words, 2 * k), load<Stored>(words, 2 * k + 1)};
        } else {
            for (std::size_t k = 0; k < count; ++k) samples[k] = {load<Stored>(words, k), 0};
        }
    });
}

std::uint64_t WordLayout::clips(const std::uint32_t* words, std::size_t frames) const {
    const std::uint64_t high = ~std::uint64_t{0} >> (64 - format.bits) >> (format.is_signed ? 1 : 0);
    const std::uint64_t low = format.is_signed ? ~high : 0;
    return with_stored_type(*this, [&](auto zero) {
        using Stored = decltype(zero);
        return count_clips(words, frames * format.values(), static_cast<Stored>(low), static_cast<Stored>(high));
    });
}

}  // namespace qddc
