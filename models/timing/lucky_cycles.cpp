#include "timing/lucky_cycles.h"

#include <Random123/threefry.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "timing/lucky_cycles.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace qddc::HWY_NAMESPACE {

// Each cycle draws a binary fraction and is lucky if that is below the probability. All are compared together, a digit
// at a time, until each is decided.
LuckyWords draw_cycles(std::uint64_t digits, std::uint64_t seed, std::uint64_t first_word) {
    // Keeps the sink's random numbers apart from others of the same seed.
    constexpr std::uint64_t sink_stream = 0x73696E6B;
    LuckyWords lucky{};
    LuckyWords decided{};
    for (std::uint64_t round = 0, open = 1; open != 0 && digits != 0; ++round, digits <<= 2) {
        const std::uint64_t first_digit = -(digits >> 63);
        const std::uint64_t second_digit = -(digits >> 62 & 1);
        open = 0;
#pragma GCC unroll 1
        for (std::size_t k = 0; k < lucky.size(); ++k) {
            const auto drawn = threefry2x64_R(20, {{first_word + k, round}}, {{seed, sink_stream}});
            const std::uint64_t after_first = decided[k] | (first_digit ^ drawn.v[0]);
            lucky[k] |= (~decided[k] & first_digit & ~drawn.v[0]) | (~after_first & second_digit & ~drawn.v[1]);
            decided[k] = after_first | (second_digit ^ drawn.v[1]);
            open |= ~decided[k];
        }
    }
    return lucky;
}

}  // namespace qddc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace qddc {

HWY_EXPORT(draw_cycles);

LuckyWords lucky_cycles(double probability, std::uint64_t seed, std::uint64_t first_word) {
    return HWY_DYNAMIC_DISPATCH(draw_cycles)(static_cast<std::uint64_t>(probability * 0x1p63) << 1, seed, first_word);
}

}  // namespace qddc
#endif
