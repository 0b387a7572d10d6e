// Pieces that vector kernels share. Highway compiles this file once for each vector target.
#if defined(QDDC_VECTOR_OPS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef QDDC_VECTOR_OPS_INL_H
#undef QDDC_VECTOR_OPS_INL_H
#else
#define QDDC_VECTOR_OPS_INL_H
#endif

#include <hwy/aligned_allocator.h>
#include <hwy/highway.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "stage/kernels/with_constant.h"
#include "stage/rounding.h"

// The kernels work on 128-bit blocks of vectors whose size is known at compile time.
#undef QDDC_HAS_BLOCKS
#define QDDC_HAS_BLOCKS \
    (HWY_TARGET != HWY_SCALAR && !HWY_HAVE_SCALABLE && HWY_TARGET != HWY_SVE_256 && HWY_TARGET != HWY_SVE2_128)

// GCC keeps an array of vectors in registers only if every loop over it is unrolled early, which this asks for.
#define QDDC_UNROLL _Pragma("GCC unroll 32")

#if QDDC_HAS_BLOCKS
HWY_BEFORE_NAMESPACE();
namespace qddc::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using Tag16 = hn::ScalableTag<std::int16_t>;
using Tag32 = hn::ScalableTag<std::int32_t>;
using Tag64 = hn::ScalableTag<std::int64_t>;
using Vector16 = hn::Vec<Tag16>;
using Vector32 = hn::Vec<Tag32>;
using Vector64 = hn::Vec<Tag64>;
constexpr std::size_t lanes = hn::MaxLanes(Tag32());
constexpr std::size_t blocks = lanes / 4;

inline std::size_t round_up(std::size_t n, std::size_t multiple) {
    return (n + multiple - 1) / multiple * multiple;
}

template <class T>
hwy::AlignedFreeUniquePtr<T[]> zeroed(std::size_t count) {
    auto memory = hwy::AllocateAligned<T>(count);
    if (!memory) throw std::bad_alloc();
    std::fill_n(memory.get(), count, T{0});
    return memory;
}

/// A vector whose 128-bit blocks lie `stride` elements apart in memory.
template <class Tag>
HWY_INLINE hn::Vec<Tag> load_blocks(Tag tag, const hn::TFromD<Tag>* from, std::size_t stride) {
    constexpr std::size_t count = hn::MaxLanes(Tag()) * sizeof *from / 16;
    if constexpr (count == 1) {
        return hn::LoadU(tag, from);
    } else {
        const hn::Half<Tag> half;
        return hn::Combine(tag, load_blocks(half, from + count / 2 * stride, stride), load_blocks(half, from, stride));
    }
}

template <class Tag>
HWY_INLINE void store_blocks(hn::Vec<Tag> v, Tag tag, hn::TFromD<Tag>* to, std::size_t stride) {
    constexpr std::size_t count = hn::MaxLanes(Tag()) * sizeof *to / 16;
    if constexpr (count == 1) {
        hn::StoreU(v, tag, to);
    } else {
        const hn::Half<Tag> half;
        store_blocks(hn::LowerHalf(half, v), half, to, stride);
        store_blocks(hn::UpperHalf(half, v), half, to + count / 2 * stride, stride);
    }
}

template <class Tag>
HWY_INLINE auto sum_of_blocks(Tag /*tag*/, hn::Vec<Tag> v) {
    if constexpr (hn::MaxLanes(Tag()) * sizeof(hn::TFromD<Tag>) == 16) {
        return v;
    } else {
        const hn::Half<Tag> half;
        return sum_of_blocks(half, hn::LowerHalf(half, v) + hn::UpperHalf(half, v));
    }
}

/// What TableLookupBytes needs in a 16-bit lane to fetch the one at `index` of its block.
inline std::int16_t byte_indices(std::size_t index) {
    return static_cast<std::int16_t>(0x0100 + 0x0202 * index);
}

/// In each 32-bit lane, the sum of the products of its two 16-bit halves.
HWY_INLINE Vector32 products(Vector16 a, Vector16 b) {
    Vector32 odd = hn::Zero(Tag32());
    const Vector32 even = hn::ReorderWidenMulAccumulate(Tag32(), a, b, hn::Zero(Tag32()), odd);
    return hn::RearrangeToOddPlusEven(even, odd);
}

// Shifts of all lanes alike. Where each lane can have a count of its own, that is the quicker instruction.

template <class Vector>
HWY_INLINE Vector shift_right(Vector v, int bits) {
    const auto counts = hn::Set(hn::DFromV<Vector>(), static_cast<hn::TFromV<Vector>>(bits));
    return HWY_TARGET <= HWY_AVX2 ? v >> counts : hn::ShiftRightSame(v, bits);
}

template <class Vector>
HWY_INLINE Vector shift_left(Vector v, int bits) {
    const auto counts = hn::Set(hn::DFromV<Vector>(), static_cast<hn::TFromV<Vector>>(bits));
    return HWY_TARGET <= HWY_AVX2 ? v << counts : hn::ShiftLeftSame(v, bits);
}

/// 1 where any of the low `bits` bits is set, and otherwise 0.
HWY_INLINE Vector32 any_set(Vector32 v, int bits) {
    return hn::Min(v & hn::Set(Tag32(), (1 << bits) - 1), hn::Set(Tag32(), 1));
}

/// Keeps the compiler from loading a vector again for each use.
template <class Vector>
HWY_INLINE Vector in_register(Vector v) {
#if HWY_ARCH_X86 && HWY_TARGET != HWY_EMU128
    asm("" : "+v"(v.raw));
#endif
    return v;
}

/// Keeps it from working out many addresses ahead, for which it has no registers.
template <class T>
HWY_INLINE T* in_register(T* pointer) {
    asm volatile("" : "+r"(pointer));
    return pointer;
}

/// A rearrangement of the 32-bit lanes of a vector.
class LaneOrder {
public:
    /// `source` says from which lane each one comes.
    template <class Source>
    HWY_INLINE explicit LaneOrder(Source source) {
        HWY_ALIGN std::int32_t sources[lanes];
        for (std::size_t lane = 0; lane < lanes; ++lane) sources[lane] = static_cast<std::int32_t>(source(lane));
        indices_ = hn::SetTableIndices(Tag32(), sources);
    }

    HWY_INLINE Vector32 operator()(Vector32 v) const { return hn::TableLookupLanes(v, indices_); }

private:
    decltype(hn::SetTableIndices(Tag32(), static_cast<const std::int32_t*>(nullptr))) indices_;
};

/// The values of `first` and then those of `second`, saturated to 16 bits.
HWY_INLINE Vector16 saturated_halves(Vector32 first, Vector32 second) {
    // Each block has four of the first and then four of the second.
    const Vector32 mixed = hn::BitCast(Tag32(), hn::ReorderDemote2To(Tag16(), first, second));
    const LaneOrder order([](std::size_t lane) { return lane / 2 % blocks * 4 + lane / 2 / blocks * 2 + lane % 2; });
    return hn::BitCast(Tag16(), order(mixed));
}

/// The low `bits` bits of each value, as a signed number.
inline void wrap_all(const std::int64_t* in, std::size_t count, int bits, std::int64_t* out) {
    const std::uint64_t sign = std::uint64_t{1} << (bits - 1);
    for (std::size_t k = 0; k < count; ++k)
        out[k] = static_cast<std::int64_t>(((static_cast<std::uint64_t>(in[k]) + sign) & (2 * sign - 1)) - sign);
}

/// Transposes the 4 x 4 matrix in each block of four vectors.
HWY_INLINE void transpose(Vector32 (&v)[4]) {
    const Tag32 narrow;
    const Tag64 wide;
    const auto low01 = hn::BitCast(wide, hn::InterleaveLower(narrow, v[0], v[1]));
    const auto low23 = hn::BitCast(wide, hn::InterleaveLower(narrow, v[2], v[3]));
    const auto high01 = hn::BitCast(wide, hn::InterleaveUpper(narrow, v[0], v[1]));
    const auto high23 = hn::BitCast(wide, hn::InterleaveUpper(narrow, v[2], v[3]));
    v[0] = hn::BitCast(narrow, hn::InterleaveLower(wide, low01, low23));
    v[1] = hn::BitCast(narrow, hn::InterleaveUpper(wide, low01, low23));
    v[2] = hn::BitCast(narrow, hn::InterleaveLower(wide, high01, high23));
    v[3] = hn::BitCast(narrow, hn::InterleaveUpper(wide, high01, high23));
}

}  // namespace qddc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif

#endif
