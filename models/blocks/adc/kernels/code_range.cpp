#include <algorithm>
#include <type_traits>

#include "blocks/adc/codes.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "blocks/adc/kernels/code_range.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace qddc::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// A code is in range when, counted from the least code, it has no bit beyond the ADC's.
template <class Code>
std::size_t find_bad(const AdcDesign& adc, const Code* codes, std::size_t values) {
    if (adc.coding == Coding::bipolar) {
        Code wrong = 0;
        for (std::size_t k = 0; k < values; ++k) wrong |= (codes[k] != 1) & (codes[k] != -1);
        return wrong == 0 ? values
                          : std::find_if(codes, codes + values, [](Code v) { return v != 1 && v != -1; }) - codes;
    }
    using Bits = std::make_unsigned_t<Code>;
    const auto least = static_cast<Bits>(adc.min_code());
    const auto beyond = static_cast<Bits>(~std::uint64_t{0} << adc.bits);
    if (beyond == 0) return values;

    const hn::ScalableTag<Bits> tag;
    const std::size_t step = hn::Lanes(tag);
    const auto* bits = reinterpret_cast<const Bits*>(codes);
    const auto offset = hn::Set(tag, static_cast<Bits>(-least));
    const auto counted = [&](std::size_t at) HWY_ATTR { return hn::Add(offset, hn::LoadU(tag, bits + at)); };
    std::size_t next = 0;
    if (values >= 5 * step) {
        // From the end, which the caller wrote last, to the start, which a kernel reads first: both are then in cache.
        auto seen = hn::Or(counted(values - step), counted(0));
        std::size_t end = values - reinterpret_cast<std::uintptr_t>(bits + values) / sizeof(Bits) % step;
        for (; end >= 4 * step; end -= 4 * step) {
            seen = hn::Or(hn::Or3(seen, counted(end - step), counted(end - 2 * step)),
                          hn::Or(counted(end - 3 * step), counted(end - 4 * step)));
        }
        for (; end >= step; end -= step) seen = hn::Or(seen, counted(end - step));
        if (hn::AllTrue(tag, hn::Eq(hn::And(seen, hn::Set(tag, beyond)), hn::Zero(tag)))) return values;
    }
    while (next < values && ((bits[next] - least) & beyond) == 0) ++next;
    return next;
}

std::size_t find_bad_wide(const AdcDesign& adc, const std::int64_t* codes, std::size_t values) {
    return find_bad(adc, codes, values);
}
std::size_t find_bad_narrow(const AdcDesign& adc, const std::int16_t* codes, std::size_t values) {
    return find_bad(adc, codes, values);
}

}  // namespace qddc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace qddc {

HWY_EXPORT(find_bad_wide);
HWY_EXPORT(find_bad_narrow);

std::size_t first_bad_code(const AdcDesign& adc, const std::int64_t* codes, std::size_t values) {
    return HWY_DYNAMIC_DISPATCH(find_bad_wide)(adc, codes, values);
}

std::size_t first_bad_code(const AdcDesign& adc, const std::int16_t* codes, std::size_t values) {
    return HWY_DYNAMIC_DISPATCH(find_bad_narrow)(adc, codes, values);
}

}  // namespace qddc
#endif
