#include "signal/files/vector_ops.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "signal/files/vector_ops.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace qddc::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Words = hn::ScalableTag<std::int16_t>;

bool all_within_kernel(const std::int16_t* values, std::size_t count, std::int16_t least, int bits) {
    const Words d;
    const auto high_bits = static_cast<std::int16_t>(0xFFFFU << bits);
    const std::size_t lanes = hn::Lanes(d);
    const auto above_least = [&](std::size_t n)
                                 HWY_ATTR { return hn::Sub(hn::LoadU(d, values + n), hn::Set(d, least)); };
    auto seen = hn::Zero(d);
    std::size_t n = 0;
    for (; n + 2 * lanes <= count; n += 2 * lanes) seen = hn::Or(seen, hn::Or(above_least(n), above_least(n + lanes)));
    int tail = 0;
    for (; n < count; ++n) tail |= values[n] - least;
    return static_cast<std::int16_t>(tail & high_bits) == 0 &&
           hn::AllTrue(d, hn::Eq(hn::And(seen, hn::Set(d, high_bits)), hn::Zero(d)));
}

void add_offset_kernel(std::int16_t* values, std::size_t count, std::int16_t offset) {
    const Words d;
    std::size_t n = 0;
    for (; n + hn::Lanes(d) <= count; n += hn::Lanes(d)) {
        hn::StoreU(hn::Add(hn::LoadU(d, values + n), hn::Set(d, offset)), d, values + n);
    }
    for (; n < count; ++n) values[n] = static_cast<std::int16_t>(values[n] + offset);
}

template <class Byte>
void widen(const Byte* bytes, std::int16_t* values, std::size_t count) {
    const Words d;
    std::size_t n = 0;
    for (; n + hn::Lanes(d) <= count; n += hn::Lanes(d)) {
        hn::StoreU(hn::PromoteTo(d, hn::LoadU(hn::Rebind<Byte, Words>(), bytes + n)), d, values + n);
    }
    for (; n < count; ++n) values[n] = bytes[n];
}

void widen_bytes_kernel(const char* bytes, bool is_signed, std::int16_t* values, std::size_t count) {
    if (is_signed) return widen(reinterpret_cast<const std::int8_t*>(bytes), values, count);
    widen(reinterpret_cast<const std::uint8_t*>(bytes), values, count);
}

}  // namespace qddc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace qddc {

HWY_EXPORT(all_within_kernel);
HWY_EXPORT(add_offset_kernel);
HWY_EXPORT(widen_bytes_kernel);

bool all_within(const std::int16_t* values, std::size_t count, std::int16_t least, int bits) {
    return HWY_DYNAMIC_DISPATCH(all_within_kernel)(values, count, least, bits);
}

void add_offset(std::int16_t* values, std::size_t count, std::int16_t offset) {
    HWY_DYNAMIC_DISPATCH(add_offset_kernel)(values, count, offset);
}

void widen_bytes(const char* bytes, bool is_signed, std::int16_t* values, std::size_t count) {
    HWY_DYNAMIC_DISPATCH(widen_bytes_kernel)(bytes, is_signed, values, count);
}

}  // namespace qddc
#endif
