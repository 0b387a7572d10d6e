#include "design/cic_growth.h"
#include "dsp/kernels/output_stage.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/kernels/dot_kernel.cpp"
#include <hwy/foreach_target.h>

#include "dsp/kernels/vector_ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace qddc::HWY_NAMESPACE {
#if QDDC_HAS_BLOCKS
namespace {

// Each output is the dot product of a window of the input with the CIC's taps, which carry the mixer's signs. The
// multiply adds neighbouring products, so every four values are first put in the order I, I, Q, Q. Sums may wrap at
// 32 bits, as the accumulator does.

using Tag16 = hn::ScalableTag<std::int16_t>;
using BlockTag = hn::FixedTag<std::int32_t, 4>;
constexpr std::size_t width = 2 * lanes;

/// Outputs that are worked out together. After so many, the mixer is in the same phase again.
constexpr std::size_t group = 4;

std::size_t round_up(std::size_t n, std::size_t multiple) {
    return (n + multiple - 1) / multiple * multiple;
}

/// I, Q, I, Q of two outputs, from sums whose even lanes belong to I and odd lanes to Q.
HWY_INLINE hn::Vec<BlockTag> reduce(Vector32 first, Vector32 second) {
    const Tag64 tag;
    const Vector64 a = hn::BitCast(tag, first);
    const Vector64 b = hn::BitCast(tag, second);
    return sum_of_blocks(Tag32(), hn::BitCast(Tag32(), hn::InterleaveLower(tag, a, b)) +
                                      hn::BitCast(Tag32(), hn::InterleaveUpper(tag, a, b)));
}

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

class DotKernel final : public KernelOf<DotKernel> {
public:
    DotKernel(const Routing& routing, const CicDesign& cic, const std::vector<std::int64_t>& response)
        : stager_(routing),
          in_channels_(routing.input.channels()),
          out_channels_(cic.input.channels()),
          hop_(in_channels_ * cic.decimation),
          lead_(round_up(response.size() * in_channels_ + 3, width)),
          first_end_(lead_ + (cic.offset + 1) * in_channels_),
          capacity_(round_up(2 * lead_ + 2 * group * hop_ + 4096, width)),
          line_(zeroed<std::int16_t>(capacity_ + group * hop_ + 2 * width)),
          unordered_(zeroed<std::int16_t>(capacity_ + width)),
          wrap_bits_(cic.accumulator_bits < cic.input.bits + cic_growth_bits(cic) ? cic.accumulator_bits : 0),
          output_(make_output_stage(cic.accumulator_bits, cic.output_steps)) {
        set_taps(routing, response);
        reset();
    }

    template <class Value>
    std::size_t run(const Value* in, std::size_t samples, std::int64_t* const first_out) {
        std::int64_t* out = first_out;
        for (std::size_t left = samples * in_channels_; left > 0;) {
            if (staged_ == capacity_) slide();
            const std::size_t count = stage(in, std::min(left, capacity_ - staged_));
            in += count;
            left -= count;
            if (staged_ >= end_of(given_)) out = flush(out);
        }
        return static_cast<std::size_t>(out - first_out) >> (out_channels_ - 1);
    }

    void reset() override {
        std::fill_n(line_.get(), lead_, 0);
        staged_ = lead_;
        ordered_ = lead_;
        base_ = given_ = 0;
    }

    std::string name() const override { return "dot product"; }

private:
    void set_taps(const Routing& routing, const std::vector<std::int64_t>& response) {
        std::array<std::size_t, Routing::period> order{};
        std::iota(order.begin(), order.end(), 0);
        for (auto four = order.begin(); four != order.end(); four += 4) {
            std::stable_partition(four, four + 4, [&](std::size_t k) { return routing.routes[k].channel == 0; });
        }
        for (std::size_t k = 0; k < order.size(); ++k)
            byte_order_[k] = static_cast<std::int16_t>(0x0100 + 0x0202 * order[k]);
        for (std::size_t k = 0; k < group; ++k) {
            starts_[k] = (first_end_ + k * hop_ - response.size() * in_channels_) / 4 * 4;
            window_ = std::max(window_, round_up(round_up(first_end_ + k * hop_, 4) - starts_[k], width));
        }
        taps_ = zeroed<std::int16_t>(group * window_);
        for (std::size_t slot = 0; slot < group * window_; ++slot) {
            const std::size_t place = starts_[slot / window_] + slot % window_;
            const std::size_t value = place - place % Routing::period + order[place % Routing::period];
            const std::size_t delay = (first_end_ + slot / window_ * hop_ - 1 - value) / in_channels_;
            if (delay < response.size())
                taps_[slot] = static_cast<std::int16_t>(response[delay] * routing.factor(value));
        }
        shares_taps_ = std::equal(&taps_[window_], &taps_[0] + group * window_, &taps_[0]);
    }

    /// The place in the line just after the trigger of output `k` of the present group.
    std::size_t end_of(std::size_t k) const { return base_ + first_end_ + k * hop_; }

    void put_in_order(const std::int16_t* from, std::size_t count, std::int16_t* to) const {
        const Tag16 tag;
        const auto order = hn::LoadDup128(tag, byte_order_);
#pragma GCC unroll 4
        for (std::size_t k = 0; k < count; k += width)
            hn::Store(hn::TableLookupBytes(hn::LoadU(tag, from + k), order), tag, to + k);
    }

    /// Takes some of `count` values, and returns how many.
    template <class Value>
    std::size_t stage(const Value* in, std::size_t count) {
        if constexpr (std::is_same_v<Value, std::int16_t>) {
            if (stager_.changes_nothing() && staged_ == ordered_ && count >= width) {
                count -= count % width;
                put_in_order(in, count, &line_[staged_]);
                ordered_ = staged_ += count;
                return count;
            }
            if (stager_.changes_nothing()) count = std::min(count, width - staged_ % width);
        }
        stager_.copy(in, count, staged_, &unordered_[staged_]);
        staged_ += count;
        if (staged_ % width == 0) order_staged();
        return count;
    }

    void order_staged() {
        put_in_order(&unordered_[ordered_], staged_ - ordered_, &line_[ordered_]);
        ordered_ = staged_ - staged_ % width;
    }

    /// Moves what the coming outputs need to the start of the line.
    void slide() {
        const std::size_t gone = (base_ + starts_[0]) / width * width;
        std::copy(&line_[gone], &line_[staged_], &line_[0]);
        ordered_ = staged_ -= gone;
        base_ -= gone;
    }

    /// Gives the outputs that the staged input has triggered. An unfinished group is worked out again later.
    std::int64_t* flush(std::int64_t* const first) {
        order_staged();
        std::int64_t* out = first;
        for (std::size_t due = (staged_ - end_of(0)) / hop_ + 1; due > given_;) {
            std::size_t groups = due / group;
            if (given_ == 0 && groups > 0) {
                filter(groups, out);
                out += groups * group * out_channels_;
            } else {
                std::int64_t results[2 * group];
                filter(1, results);
                out = std::copy(results + given_ * out_channels_, results + std::min(due, group) * out_channels_, out);
                groups = std::min<std::size_t>(groups, 1);
            }
            given_ = groups > 0 ? 0 : due;
            due -= groups * group;
            base_ += groups * group * hop_;
        }
        const auto count = static_cast<std::size_t>(out - first);
        if (wrap_bits_ > 0) take_bits(first, count, 0, wrap_bits_, first);
        output_->apply(first, count);
        return out;
    }

    void filter(std::size_t groups, std::int64_t* out) const {
        shares_taps_ ? filter<true>(groups, out) : filter<false>(groups, out);
    }

    template <bool shared>
    void filter(std::size_t groups, std::int64_t* out) const {
        const Tag16 tag;
        const std::size_t window = window_;
        const std::size_t hop = group * hop_;
        const bool complex = out_channels_ == 2;
        const std::int16_t* taps = taps_.get();
        const std::int16_t* windows[group];
        for (std::size_t k = 0; k < group; ++k) windows[k] = &line_[base_ + starts_[k]];
        for (; groups > 0; --groups, out += complex ? 2 * group : group) {
            Vector32 sums[group];
            for (std::size_t k = 0; k < group; ++k)
                sums[k] = products(hn::LoadU(tag, windows[k]), hn::Load(tag, taps + (shared ? 0 : k * window)));
            for (std::size_t at = width; at < window; at += width) {
                for (std::size_t k = 0; k < group; ++k) {
                    sums[k] +=
                        products(hn::LoadU(tag, windows[k] + at), hn::Load(tag, taps + (shared ? 0 : k * window) + at));
                }
            }
            for (auto& start : windows) start += hop;
            const auto early = reduce(sums[0], sums[1]);
            const auto late = reduce(sums[2], sums[3]);
            if (complex) {
                store_widened(early, out);
                store_widened(late, out + 4);
            } else {
                store_widened(hn::ConcatEven(BlockTag(), late, early) + hn::ConcatOdd(BlockTag(), late, early), out);
            }
        }
    }

    Stager<std::int16_t> stager_;
    std::size_t in_channels_;
    std::size_t out_channels_;
    std::size_t hop_;   ///< Values from one output to the next.
    std::size_t lead_;  ///< Zeros before the input.
    std::size_t first_end_;
    std::size_t capacity_;
    hwy::AlignedFreeUniquePtr<std::int16_t[]> line_;
    hwy::AlignedFreeUniquePtr<std::int16_t[]> unordered_;  ///< The line from ordered_ on, as it came.
    int wrap_bits_;                                        ///< The width of an accumulator that can wrap, or 0.
    std::unique_ptr<OutputStage> output_;
    alignas(16) std::int16_t byte_order_[Routing::period] = {};
    std::size_t starts_[group] = {};  ///< Of the first group's windows.
    std::size_t window_ = 0;
    hwy::AlignedFreeUniquePtr<std::int16_t[]> taps_;  ///< A window's for each output of a group.
    bool shares_taps_ = false;

    std::size_t staged_ = 0;
    std::size_t ordered_ = 0;
    std::size_t base_ = 0;   ///< How far the present group lies after the first, modulo 2^64.
    std::size_t given_ = 0;  ///< Of its outputs.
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
