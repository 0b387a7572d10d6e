// One integrator of the segment kernel. Highway compiles this file once for each vector target.
#if defined(QDDC_INTEGRATE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef QDDC_INTEGRATE_INL_H
#undef QDDC_INTEGRATE_INL_H
#else
#define QDDC_INTEGRATE_INL_H
#endif

#include "blocks/cic/cic.h"
#include "stage/kernels/output_stage.h"
#include "stage/kernels/vector_ops-inl.h"

#if QDDC_HAS_BLOCKS
HWY_BEFORE_NAMESPACE();
namespace qddc::HWY_NAMESPACE {

// A register is kept modulo the size of the smallest of these that holds it. In lanes, a Long is two Wide limbs.
using Narrow = std::uint32_t;
using Wide = std::uint64_t;
using Long = __uint128_t;
/// Values that are not modulo anything: the mixer's, or sums of them over one segment.
using Exact = std::int32_t;

constexpr int limb_bits = 48;
constexpr Wide limb_mask = (Wide{1} << limb_bits) - 1;

template <class Word>
using Vector = hn::Vec<hn::ScalableTag<Word>>;

template <class Word>
HWY_INLINE Vector<Word> all(Wide bits) {
    return hn::Set(hn::ScalableTag<Word>(), static_cast<Word>(bits));
}

/// The pruning at one stage's input.
struct Pruner {
    Pruner(const CicDesign& cic, std::size_t stage)
        : dropped(cic.pruning[stage] - (stage == 0 ? 0 : cic.pruning[stage - 1])),
          sign_place(cic.accumulator_bits - cic.pruning[stage] + dropped - 1),
          bias(cic.pruning_rounding, dropped) {}

    Long prune(Long v) const {
        const Wide added = bias.always + static_cast<Wide>(v >> sign_place & 1) * bias.if_negative +
                           static_cast<Wide>(v >> dropped & 1) * bias.if_odd;
        return (v + added) >> dropped;
    }

    /// The sign is bit `place` of `top`.
    template <bool floors, class Word>
    HWY_INLINE Vector<Word> prune(Vector<Word> v, Vector<Word> top, int place) const {
        if constexpr (!floors) {
            v += all<Word>(bias.always) +
                 hn::IfThenElseZero(hn::TestBit(top, all<Word>(Wide{1} << place)), all<Word>(bias.if_negative)) +
                 hn::IfThenElseZero(hn::TestBit(v, all<Word>(Wide{1} << dropped)), all<Word>(bias.if_odd));
        }
        return shift_right(v, dropped);
    }

    template <bool floors, class Word>
    HWY_INLINE Vector<Word> prune(Vector<Word> v) const {
        return prune<floors, Word>(v, v, sign_place);
    }

    int dropped;
    int sign_place;
    RoundingBias bias;
};

/// One register's values over a tile. Row r has sample r of every segment, I's and then Q's, less the segment's start.
template <class Word>
struct Tile {
    explicit Tile(std::size_t values) : rows(zeroed<Word>(values)) {}

    hwy::AlignedFreeUniquePtr<Word[]> rows;
    HWY_ALIGN Word starts[2 * lanes] = {};
};

/// Finds where each segment starts from the totals of those before it, and moves the registers on past the tile.
template <std::size_t channels, class Word, class Total, class Set>
HWY_INLINE void find_starts(Long* registers, Total total_of, Set set_start) {
    for (std::size_t channel = 0; channel < channels; ++channel) {
        auto start = static_cast<Word>(registers[channel]);
        for (std::size_t k = channel * lanes; k < (channel + 1) * lanes; start += total_of(k++)) set_start(k, start);
        registers[channel] = start;
    }
}

/// The low limb is given a unit of the high one, so that adding an Exact value leaves it positive.
inline void set_long_start(Tile<Wide>& low, Tile<Wide>& high, std::size_t k, Long start) {
    low.starts[k] = (static_cast<Wide>(start) & limb_mask) + limb_mask + 1;
    high.starts[k] = static_cast<Wide>(start >> limb_bits) - 1;
}

template <class Row>
HWY_INLINE auto load_row(const Row* from) {
    if constexpr (std::is_same_v<Row, Exact>) {
        return hn::BitCast(hn::ScalableTag<Wide>(), hn::PromoteTo(Tag64(), hn::Load(hn::Half<Tag32>(), from)));
    } else {
        return hn::Load(hn::ScalableTag<Row>(), from);
    }
}

/// Takes rows through one integrator, whose I and Q are in `registers`. They may be those of `out`.
template <std::size_t channels, bool floors, class Row, class From, class To>
void integrate(const Row* from, const From* from_starts, Tile<To>& out, std::size_t length, const Pruner pruner,
               Long* registers) {
    const hn::ScalableTag<To> to_tag;
    constexpr std::size_t row = channels * lanes;
    constexpr std::size_t from_step = hn::MaxLanes(hn::ScalableTag<From>());
    constexpr std::size_t to_step = hn::MaxLanes(to_tag);
    Vector<From> starts[row / from_step];
    Vector<To> sums[row / to_step];
    QDDC_UNROLL
    for (std::size_t k = 0; k < row; k += from_step) starts[k / from_step] = load_row(from_starts + k);
    QDDC_UNROLL
    for (std::size_t k = 0; k < row; k += to_step) sums[k / to_step] = hn::Zero(to_tag);

    To* to = out.rows.get();
    const auto pruned = [&](std::size_t k)
                            HWY_ATTR { return pruner.prune<floors, From>(load_row(from + k) + starts[k / from_step]); };
#pragma GCC unroll 2
    for (const To* end = to + length * row; to != end; from += row, to += row) {
        QDDC_UNROLL
        for (std::size_t k = 0; k < row; k += to_step) {
            Vector<To>& sum = sums[k / to_step];
            if constexpr (sizeof(From) == sizeof(To)) {
                sum += pruned(k);
            } else {
                sum +=
                    hn::ConcatEven(to_tag, hn::BitCast(to_tag, pruned(k + from_step)), hn::BitCast(to_tag, pruned(k)));
            }
            hn::Store(sum, to_tag, to + k);
        }
    }
    find_starts<channels, To>(
        registers, [totals = to - row](std::size_t k) { return totals[k]; },
        [&](std::size_t k, To start) { out.starts[k] = start; });
}

/// The same from a Long register, whose starts are in `low` and `high`. So are its rows, unless they are Exact. The
/// result is in `low` alone unless it `stays_long`.
template <std::size_t channels, bool floors, bool stays_long, class Row>
void integrate_long(const Row* from, Tile<Wide>& low, Tile<Wide>& high, std::size_t length, const Pruner pruner,
                    Long* registers) {
    const hn::ScalableTag<Wide> tag;
    constexpr std::size_t row = channels * lanes;
    const Vector<Wide> mask = all<Wide>(limb_mask);
    Wide* const lows = low.rows.get();
    Wide* const highs = high.rows.get();
    for (std::size_t column = 0; column < row; column += hn::Lanes(tag)) {
        const Vector<Wide> low_start = hn::Load(tag, low.starts + column);
        const Vector<Wide> high_start = hn::Load(tag, high.starts + column);
        Vector<Wide> low_sum = hn::Zero(tag);
        Vector<Wide> high_sum = low_sum;
#pragma GCC unroll 4
        for (std::size_t k = column; k < length * row; k += row) {
            const Vector<Wide> below = load_row(from + k) + low_start;
            const Vector<Wide> above = std::is_same_v<Row, Exact> ? high_start : hn::Load(tag, highs + k) + high_start;
            const Vector<Wide> pruned = pruner.prune<floors, Wide>(below, above + hn::ShiftRight<limb_bits>(below),
                                                                   pruner.sign_place - limb_bits);
            const Vector<Wide> lowered = shift_left(above, limb_bits - pruner.dropped);
            if constexpr (stays_long) {
                const Vector<Wide> both = pruned + (lowered & mask);
                low_sum += both & mask;
                high_sum += shift_right(above, pruner.dropped) + hn::ShiftRight<limb_bits>(both);
                hn::Store(high_sum, tag, highs + k);
            } else {
                low_sum += pruned + lowered;
            }
            hn::Store(low_sum, tag, lows + k);
        }
    }
    const std::size_t last = (length - 1) * row;
    if constexpr (stays_long) {
        find_starts<channels, Long>(
            registers, [&](std::size_t k) { return lows[last + k] + (Long{highs[last + k]} << limb_bits); },
            [&](std::size_t k, Long start) HWY_ATTR { set_long_start(low, high, k, start); });
    } else {
        find_starts<channels, Wide>(
            registers, [&](std::size_t k) { return lows[last + k]; },
            [&](std::size_t k, Wide start) { low.starts[k] = start; });
    }
}

}  // namespace qddc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
#endif
