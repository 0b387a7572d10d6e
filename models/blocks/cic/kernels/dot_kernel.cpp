#include "stage/kernels/output_stage.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "blocks/cic/kernels/dot_kernel.cpp"
#include <hwy/foreach_target.h>

#include "blocks/cic/kernels/stager-inl.h"

HWY_BEFORE_NAMESPACE();
namespace qddc::HWY_NAMESPACE {
#if QDDC_HAS_BLOCKS
namespace {

// Each output is the dot product of a window of the input with the CIC's taps, which carry the mixer's signs. The
// multiply adds neighbouring products, so every four values are put in the order I, I, Q, Q as they are loaded. Sums
// may wrap at 32 bits, as the accumulator does.

using BlockTag = hn::FixedTag<std::int32_t, 4>;
constexpr std::size_t width = 2 * lanes;

/// Outputs that are worked out together. After so many, the mixer is in the same phase again.
constexpr std::size_t group = 4;

/// What a group's outputs have in common. Windows that lie one vector apart share the values that are loaded.
enum class Sharing { nothing, taps, taps_and_values };

HWY_INLINE void store_widened(hn::Vec<BlockTag> four, std::int64_t* out) {
#if HWY_MAX_BYTES >= 32
    const hn::FixedTag<std::int64_t, 4> tag;
    hn::StoreU(hn::PromoteTo(tag, four), tag, out);
#else
    const hn::Half<BlockTag> half;
    hn::StoreU(hn::PromoteTo(Tag64(), hn::LowerHalf(half, four)), Tag64(), out);
    hn::StoreU(hn::PromoteTo(Tag64(), hn::UpperHalf(half, four)), Tag64(), out + 2);
#endif
}

/// In each block, I and Q of two outputs, from sums whose even lanes belong to I and odd lanes to Q.
HWY_INLINE Vector32 pair_up(Vector32 first, Vector32 second) {
    const Tag64 tag;
    const Vector64 a = hn::BitCast(tag, first);
    const Vector64 b = hn::BitCast(tag, second);
    return hn::BitCast(Tag32(), hn::InterleaveLower(tag, a, b)) + hn::BitCast(Tag32(), hn::InterleaveUpper(tag, a, b));
}

/// The output that is paired with a group's first; the other two make the second pair. With two blocks, pairing every
/// other one saves moves between them.
constexpr std::size_t partner = blocks == 2 ? 2 : 1;

/// Writes a group's outputs, which are the totals of the blocks of its two pairs.
HWY_INLINE void store_totals(Vector32 early, Vector32 late, std::int64_t* out) {
#if HWY_MAX_BYTES == 64
    const hn::Half<Tag32> half;
    const auto both = hn::OddEvenBlocks(late, early) + hn::SwapAdjacentBlocks(hn::OddEvenBlocks(early, late));
    hn::StoreU(hn::PromoteTo(Tag64(), hn::LowerHalf(half, both) + hn::UpperHalf(half, both)), Tag64(), out);
#elif HWY_MAX_BYTES == 32
    const auto both = hn::OddEvenBlocks(late, early) + hn::ConcatLowerUpper(Tag32(), late, early);
    const auto signs = hn::BroadcastSignBit(both);
    hn::StoreU(hn::BitCast(Tag64(), hn::InterleaveLower(Tag32(), both, signs)), Tag64(), out);
    hn::StoreU(hn::BitCast(Tag64(), hn::InterleaveUpper(Tag32(), both, signs)), Tag64(), out + 4);
#else
    store_widened(sum_of_blocks(Tag32(), early), out);
    store_widened(sum_of_blocks(Tag32(), late), out + 4);
#endif
}

/// The same where the even and the odd lanes belong to one real output.
HWY_INLINE hn::Vec<BlockTag> real_totals(Vector32 early, Vector32 late) {
    const auto first = sum_of_blocks(Tag32(), early);
    const auto second = sum_of_blocks(Tag32(), late);
    if (partner == 2) return hn::OddEven(second, first) + hn::Reverse2(BlockTag(), hn::OddEven(first, second));
    return hn::ConcatEven(BlockTag(), second, first) + hn::ConcatOdd(BlockTag(), second, first);
}

class DotKernel final : public KernelOf<DotKernel> {
public:
    DotKernel(const Routing& routing, const CicDesign& cic, const std::vector<std::int64_t>& response)
        : stager_(routing),
          in_channels_(routing.input.channels()),
          out_channels_(cic.input.channels()),
          hop_(in_channels_ * cic.decimation),
          span_(group * hop_),
          first_end_((cic.offset + 1) * in_channels_),
          window_(round_up(response.size() * in_channels_, width)),
          capacity_(2 * (window_ + span_) + 4096),
          line_(zeroed<std::int16_t>(capacity_ + span_)),
          taps_(zeroed<std::int16_t>(group * window_)),
          output_(cic) {
        for (std::size_t k = 0; k < group; ++k) set_taps(k, routing, response);
        const bool shared = std::equal(&taps_[window_], &taps_[0] + group * window_, &taps_[0]) &&
                            std::equal(orders_.begin() + 1, orders_.end(), orders_.begin());
        filter_ = !shared         ? choose_filter<Sharing::nothing>()
                  : hop_ == width ? choose_filter<Sharing::taps_and_values>()
                                  : choose_filter<Sharing::taps>();
        reset();
    }

    template <class Value>
    std::size_t run(const Value* in, std::size_t samples, std::int64_t* const first_out) {
        const std::size_t values = samples * in_channels_;
        std::int64_t* out = first_out;
        for (std::size_t done = 0; done < values;) {
            std::size_t count = values - done;
            if constexpr (std::is_same_v<Value, std::int16_t>) {
                // Whole groups whose windows lie in the caller's array are filtered where they are.
                if (stager_.changes_nothing() && done >= window_ + pending_ && count >= span_) {
                    count -= (pending_ + count) % span_;
                    done += count;
                    out = take(count, in + done, out);
                    staged_ = window_;
                    std::copy_n(in + done - window_, window_, line_.get());
                    continue;
                }
                if (stager_.changes_nothing()) count = std::min(count, window_ + span_);
            }
            if (staged_ == capacity_) slide();
            count = std::min(count, capacity_ - staged_);
            stager_.copy(in + done, count, position_, &line_[staged_]);
            done += count;
            staged_ += count;
            out = take(count, &line_[staged_], out);
        }
        return static_cast<std::size_t>(out - first_out) >> (out_channels_ - 1);
    }

    void reset() override {
        pending_ = hop_ - first_end_;
        staged_ = window_ + pending_;
        std::fill_n(line_.get(), staged_, 0);
        position_ = given_ = 0;
    }

    std::string name() const override { return "dot product"; }

private:
    using Filter = void (DotKernel::*)(const std::int16_t* end, std::size_t groups, std::int64_t* out) const;

    /// For output `k` of a group, whose window ends with its trigger.
    void set_taps(std::size_t k, const Routing& routing, const std::vector<std::int64_t>& response) {
        const std::size_t start = (first_end_ + k * hop_) % Routing::period;
        std::array<std::size_t, Routing::period> order{};
        std::iota(order.begin(), order.end(), 0);
        for (auto four = order.begin(); four != order.end(); four += 4) {
            std::stable_partition(four, four + 4, [&](std::size_t n) {
                return routing.routes[(start + n) % Routing::period].channel == 0;
            });
        }
        std::transform(order.begin(), order.end(), orders_[k].begin(), byte_indices);
        for (std::size_t slot = 0; slot < window_; ++slot) {
            const std::size_t place = slot - slot % Routing::period + order[slot % Routing::period];
            const std::size_t delay = (window_ - 1 - place) / in_channels_;
            if (delay < response.size())
                taps_[k * window_ + slot] = static_cast<std::int16_t>(response[delay] * routing.factor(start + place));
        }
    }

    template <Sharing sharing>
    Filter choose_filter() const {
        constexpr Filter filters[] = {&DotKernel::filter<sharing, 0>, &DotKernel::filter<sharing, 1>,
                                      &DotKernel::filter<sharing, 2>, &DotKernel::filter<sharing, 3>,
                                      &DotKernel::filter<sharing, 4>};
        return filters[window_ / width < std::size(filters) ? window_ / width : 0];
    }

    /// Moves what the coming outputs need to the start of the line.
    void slide() {
        const std::size_t needed = window_ + pending_;
        std::copy_n(&line_[staged_ - needed], needed, line_.get());
        staged_ = needed;
    }

    /// Gives the outputs that the `count` values before `end` trigger. An unfinished group is worked out again later.
    std::int64_t* take(std::size_t count, const std::int16_t* end, std::int64_t* const first) {
        position_ += count;
        pending_ += count;
        std::int64_t* out = first;
        while (pending_ >= (given_ + 1) * hop_) {
            const std::int16_t* first_end = end - pending_ + hop_;
            if (given_ == 0 && pending_ >= span_) {
                const std::size_t groups = pending_ / span_;
                (this->*filter_)(first_end, groups, out);
                out += groups * group * out_channels_;
                pending_ -= groups * span_;
            } else {
                const std::size_t due = std::min(pending_ / hop_, group);
                std::int64_t results[2 * group];
                (this->*filter_)(first_end, 1, results);
                out = std::copy(results + given_ * out_channels_, results + due * out_channels_, out);
                given_ = due % group;
                pending_ -= due / group * span_;
            }
        }
        if (out != first) output_.apply(first, static_cast<std::size_t>(out - first));
        return out;
    }

    /// `end` is that of the first window. `vectors` is the length of a window that is short enough to unroll, or else
    /// 0.
    template <Sharing sharing, std::size_t vectors>
    void filter(const std::int16_t* end, std::size_t groups, std::int64_t* HWY_RESTRICT out) const {
        const Tag16 tag;
        const std::size_t window = vectors > 0 ? vectors * width : window_;
        const std::size_t hop = sharing == Sharing::taps_and_values ? width : hop_;
        constexpr bool shared = sharing != Sharing::nothing;
        const bool complex = out_channels_ == 2;
        const std::int16_t* HWY_RESTRICT taps = taps_.get();
        hn::Vec<Tag16> orders[group];
        QDDC_UNROLL
        for (std::size_t k = 0; k < group; ++k) orders[k] = hn::LoadDup128(tag, orders_[shared ? 0 : k].data());
        hn::Vec<Tag16> held[group * vectors + 1];
        QDDC_UNROLL
        for (std::size_t k = 0; k < (shared ? 1 : group) * vectors; ++k) held[k] = hn::Load(tag, taps + k * width);
        const std::int16_t* start = end - window;
        const auto part = [&](std::size_t k, std::size_t at) HWY_ATTR {
            const std::size_t tap = (shared ? 0 : k * window) + at;
            return products(hn::TableLookupBytes(hn::LoadU(tag, start + k * hop + at), orders[k]),
                            vectors > 0 ? held[tap / width] : hn::Load(tag, taps + tap));
        };
        // The totals of each group are stored while the next is multiplied, which shortens the chain of latencies.
        Vector32 early = hn::Zero(Tag32());
        Vector32 late = early;
        const auto store = [&]() HWY_ATTR {
            complex ? store_totals(early, late, out) : store_widened(real_totals(early, late), out);
            out += complex ? 2 * group : group;
        };
        // Where windows share their values, each vector is loaded once and adds to every output that it is part of.
        constexpr bool streams = sharing == Sharing::taps_and_values && vectors > 0;
        Vector32 partial[vectors + 1];
        const auto stream = [&](const std::int16_t* from) HWY_ATTR {
            const Vector16 values = hn::TableLookupBytes(hn::LoadU(tag, from), orders[0]);
            QDDC_UNROLL
            for (std::size_t k = vectors; k > 1; --k)
                partial[k - 1] = in_register(partial[k - 2] + products(values, held[k - 1]));
            partial[0] = products(values, held[0]);
            return partial[std::max<std::size_t>(vectors, 1) - 1];
        };
        if constexpr (streams) {
            QDDC_UNROLL
            for (std::size_t k = 0; k < vectors; ++k) partial[k] = early;
            QDDC_UNROLL
            for (std::size_t k = 0; k + 1 < vectors; ++k) stream(start + k * width);
        }
        for (std::size_t done = 0; done < groups; ++done, start += group * hop) {
            Vector32 sums[group];
            QDDC_UNROLL
            for (std::size_t k = 0; k < group; ++k)
                sums[k] = streams ? stream(start + (k + vectors - 1) * width) : part(k, 0);
            for (std::size_t at = width; at < window && !streams; at += width) {
                QDDC_UNROLL
                for (std::size_t k = 0; k < group; ++k) sums[k] = in_register(sums[k] + part(k, at));
            }
            if (done > 0) store();
            early = pair_up(sums[0], sums[partner]);
            late = pair_up(sums[3 - partner], sums[3]);
        }
        store();
    }

    Stager<std::int16_t> stager_;
    std::size_t in_channels_;
    std::size_t out_channels_;
    std::size_t hop_;        ///< Values from one output to the next.
    std::size_t span_;       ///< From one group to the next.
    std::size_t first_end_;  ///< Values up to the first trigger, and with it.
    std::size_t window_;
    std::size_t capacity_;
    hwy::AlignedFreeUniquePtr<std::int16_t[]> line_;
    hwy::AlignedFreeUniquePtr<std::int16_t[]> taps_;  ///< A window's for each output of a group.
    FoldedOutput output_;
    alignas(16) std::array<std::array<std::int16_t, Routing::period>, group> orders_{};
    Filter filter_ = nullptr;

    std::size_t staged_ = 0;
    std::size_t position_ = 0;
    std::size_t pending_ = 0;  ///< Values since the last trigger of the group before.
    std::size_t given_ = 0;    ///< Outputs of the present group.
};

}  // namespace

Kernel* new_dot_kernel(const Routing& routing, const CicDesign& cic, const std::vector<std::int64_t>& response) {
    return new DotKernel(routing, cic, response);
}
#else
Kernel* new_dot_kernel(const Routing& /*routing*/, const CicDesign& /*cic*/,
                       const std::vector<std::int64_t>& /*response*/) {
    return nullptr;
}
#endif
}  // namespace qddc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace qddc {

HWY_EXPORT(new_dot_kernel);

KernelPointer make_dot_kernel(const Routing& routing, const CicDesign& cic) {
    if (!can_fold(routing, cic) || cic.accumulator_bits > 32) return nullptr;
    const auto response = cic_impulse_response(cic);
    if (*std::max_element(response.begin(), response.end()) > INT16_MAX) return nullptr;
    return KernelPointer(HWY_DYNAMIC_DISPATCH(new_dot_kernel)(routing, cic, response));
}

}  // namespace qddc
#endif
