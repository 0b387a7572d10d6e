#include "blocks/cic/kernels/frame_plan.h"
#include "stage/kernels/output_stage.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "blocks/cic/kernels/frame_kernel.cpp"
#include <hwy/foreach_target.h>

#include "blocks/cic/kernels/stager-inl.h"

HWY_BEFORE_NAMESPACE();
namespace qddc::HWY_NAMESPACE {
#if QDDC_HAS_BLOCKS
namespace {

// Each 32-bit lane works on a frame of its own, so nothing is ever added across lanes. A tile is one frame a lane.

/// Tiles that go through each step together, to share the cost of fetching taps and terms.
constexpr std::size_t abreast = 2;

/// Puts a chunk's values of `abreast` tiles in rows: each has one pair of values of every frame.
void fill_rows(const FramePlan::Chunk& chunk, const std::int16_t* in, std::size_t frame_values, std::int32_t* rows) {
    const Tag32 tag;
    alignas(16) std::int16_t byte_order[FramePlan::group_values];
    std::transform(chunk.order.begin(), chunk.order.end(), byte_order, byte_indices);
    const auto order = hn::LoadDup128(Tag16(), byte_order);
    const std::size_t values = chunk.groups * FramePlan::group_values;
    for (std::size_t tile = 0; tile < abreast; ++tile) {
        const std::int16_t* from = in + chunk.start + tile * lanes * frame_values;
        std::int32_t* to = rows + tile * lanes;
        for (const auto* end = from + values; from != end; from += FramePlan::group_values, to += 4 * abreast * lanes) {
            Vector32 pairs[4];
            QDDC_UNROLL
            for (std::size_t k = 0; k < 4; ++k) {
                const Vector16 loaded = load_blocks(Tag16(), from + k * frame_values, 4 * frame_values);
                pairs[k] = hn::BitCast(tag, hn::TableLookupBytes(loaded, order));
            }
            transpose(pairs);
            QDDC_UNROLL
            for (std::size_t k = 0; k < 4; ++k) hn::Store(pairs[k], tag, to + k * abreast * lanes);
        }
    }
}

/// Works out a chunk's sums from its rows. Sum s of frame f goes to out[s * stride + f].
template <std::size_t sums>
void multiply_rows(const FramePlan::Chunk& chunk, const std::int32_t* rows, std::size_t channels, std::int32_t* out,
                   std::size_t stride) {
    const Tag32 tag;
    // Of a group's four pairs, two channels have two each.
    const std::size_t hop = 2 * channels;
    for (std::size_t first = 0; first < hop; first += 2) {
        Vector32 totals[sums][abreast];
        QDDC_UNROLL
        for (std::size_t k = 0; k < sums * abreast; ++k) totals[k / abreast][k % abreast] = hn::Zero(tag);
        const std::int32_t* taps = chunk.tap_pairs.data() + first * sums;
        const std::int32_t* row = rows + first * abreast * lanes;
        for (std::size_t left = chunk.groups * 4; left > 0;
             left -= hop, taps += hop * sums, row += hop * abreast * lanes) {
            QDDC_UNROLL
            for (std::size_t pair = 0; pair < 2; ++pair) {
                Vector16 values[abreast];
                QDDC_UNROLL
                for (std::size_t t = 0; t < abreast; ++t)
                    values[t] = in_register(hn::BitCast(Tag16(), hn::Load(tag, row + (pair * abreast + t) * lanes)));
                QDDC_UNROLL
                for (std::size_t k = 0; k < sums * abreast; ++k) {
                    const Vector16 tap = hn::BitCast(Tag16(), hn::Set(tag, taps[pair * sums + k / abreast]));
                    Vector32& total = totals[k / abreast][k % abreast];
                    total = in_register(total + products(values[k % abreast], tap));
                }
            }
        }
        QDDC_UNROLL
        for (std::size_t s = 0; s < sums; ++s, out = in_register(out + stride)) {
            QDDC_UNROLL
            for (std::size_t t = 0; t < abreast; ++t) hn::Store(totals[s][t], tag, out + t * lanes);
        }
    }
}

constexpr std::array row_multipliers = {multiply_rows<1>, multiply_rows<2>, multiply_rows<3>,
                                        multiply_rows<4>, multiply_rows<5>, multiply_rows<6>};

/// One output's terms, each a place among the sums. A 64-bit weight is high * 2^32 + low.
struct Total {
    struct Term {
        std::int32_t place;
        std::int32_t weight;
    };
    std::vector<Term> high;
    std::vector<Term> low;
};

/// 64-bit values for the even and the odd frames of each of some tiles.
struct Wide {
    Vector64 of[abreast][2];
};

HWY_INLINE void add_weighted(const std::vector<Total::Term>& terms, const std::int32_t* sums, Wide& total) {
    const Tag32 tag;
    for (const auto& [place, weight] : terms) {
        const Vector32 factor = hn::Set(tag, weight);
        QDDC_UNROLL
        for (std::size_t k = 0; k < 2 * abreast; ++k) {
            total.of[k / 2][k % 2] += hn::MulEven(hn::LoadU(tag, sums + place + k / 2 * lanes + k % 2), factor);
        }
    }
}

HWY_INLINE Wide wide_total(const Total& terms, const std::int32_t* sums) {
    Wide total;
    QDDC_UNROLL
    for (std::size_t k = 0; k < 2 * abreast; ++k) total.of[k / 2][k % 2] = hn::Zero(Tag64());
    if (!terms.high.empty()) {
        add_weighted(terms.high, sums, total);
        QDDC_UNROLL
        for (std::size_t k = 0; k < 2 * abreast; ++k)
            total.of[k / 2][k % 2] = hn::ShiftLeft<32>(total.of[k / 2][k % 2]);
    }
    add_weighted(terms.low, sums, total);
    return total;
}

/// Writes two neighbouring output values of each frame of `abreast` tiles.
HWY_INLINE void write_pair(const Total* pair, const std::int32_t* sums, std::int64_t* out, std::size_t frame_outputs) {
    const Tag64 tag;
    const Wide first = wide_total(pair[0], sums);
    const Wide second = wide_total(pair[1], sums);
    QDDC_UNROLL
    for (std::size_t k = 0; k < 2 * abreast; ++k) {
        const Vector64 a = first.of[k / 2][k % 2];
        const Vector64 b = second.of[k / 2][k % 2];
        std::int64_t* frame = out + (k / 2 * lanes + k % 2) * frame_outputs;
        store_blocks(hn::InterleaveLower(tag, a, b), tag, frame, 4 * frame_outputs);
        store_blocks(hn::InterleaveUpper(tag, a, b), tag, frame + 2 * frame_outputs, 4 * frame_outputs);
    }
}

class FrameKernel final : public KernelOf<FrameKernel> {
public:
    FrameKernel(const Routing& routing, const CicDesign& cic, FramePlan plan)
        : plan_(std::move(plan)),
          stager_(routing),
          in_channels_(routing.input.channels()),
          out_channels_(cic.input.channels()),
          output_words_(out_channels_ * plan_.limbs),
          period_values_(in_channels_ * cic.decimation),
          frame_outputs_(plan_.outputs.size()),
          batch_frames_(span * std::max<std::size_t>(std::min(8192 / plan_.frame_values, 3072 / plan_.sums) / span, 1)),
          history_(round_up(plan_.history_frames, lanes)),
          stride_(history_ + batch_frames_),
          sums_(zeroed<std::int32_t>(plan_.sums * stride_ + 1)),
          staging_(zeroed<std::int16_t>(batch_frames_ * plan_.frame_values + FramePlan::group_values)),
          rows_(zeroed<std::int32_t>((period_values_ + FramePlan::group_values) / 2 * span)),
          results_(batch_frames_ * frame_outputs_),
          output_(cic) {
        for (const auto& terms : plan_.outputs) {
            Total& total = totals_.emplace_back();
            for (const auto& [sum, frames_ago, weight] : terms) {
                const auto place = static_cast<std::int32_t>(sum * stride_ + history_ - frames_ago);
                const auto low = static_cast<std::int32_t>(weight);
                const auto high = static_cast<std::int32_t>((__int128_t{weight} - low) >> 32);
                if (low != 0) total.low.push_back({place, low});
                if (high != 0) total.high.push_back({place, high});
            }
        }
        reset();
    }

    template <class Value>
    std::size_t run(const Value* in, std::size_t samples, std::int64_t* const first_out) {
        const Value* const end = in + samples * in_channels_;
        std::int64_t* out = first_out;
        while (in != end) {
            const auto left = static_cast<std::size_t>(end - in);
            std::size_t capacity = batch_frames_ * plan_.frame_values;
            if constexpr (std::is_same_v<Value, std::int16_t>) {
                // A chunk's last group may reach past its frame.
                const std::size_t span_values = span * plan_.frame_values;
                if (stager_.changes_nothing() && staged_ == 0 && left >= span_values + FramePlan::group_values) {
                    const std::size_t frames =
                        std::min((left - FramePlan::group_values) / span_values * span, batch_frames_);
                    filter(in, frames, out);
                    retire(frames);
                    in += frames * plan_.frame_values;
                    out = finish(out, frames * frame_outputs_);
                    continue;
                }
                if (stager_.changes_nothing()) capacity = span_values;
            }
            const std::size_t count = std::min(left, capacity - staged_);
            stager_.copy(in, count, staged_ - plan_.lead_values, &staging_[staged_]);
            in += count;
            staged_ += count;
            if (staged_ >= (given_periods_ + 1) * period_values_) out = flush(out);
        }
        return static_cast<std::size_t>(out - first_out) / output_words_;
    }

    void reset() override {
        std::fill_n(sums_.get(), plan_.sums * stride_, 0);
        std::fill_n(staging_.get(), plan_.lead_values, 0);
        staged_ = plan_.lead_values;
        given_periods_ = 0;
    }

    std::string name() const override { return "frames in lanes"; }

private:
    static constexpr std::size_t span = abreast * lanes;

    /// Writes the results of `frames` frames, rounded up to a whole span.
    void filter(const std::int16_t* in, std::size_t frames, std::int64_t* out) {
        for (std::size_t f = 0; f < frames; f += span) {
            std::size_t filled = SIZE_MAX;
            for (const auto& chunk : plan_.chunks) {
                if (std::exchange(filled, chunk.start) != chunk.start)
                    fill_rows(chunk, in + f * plan_.frame_values, plan_.frame_values, rows_.get());
                row_multipliers[chunk.sums - 1](chunk, rows_.get(), out_channels_,
                                                &sums_[chunk.first_sum * stride_ + history_ + f], stride_);
            }
        }
        const std::size_t width = frame_outputs_;
        for (std::size_t value = 0; value < width; value += 2) {
            const Total* pair = &totals_[value];
            const std::int32_t* sums = sums_.get();
            for (std::size_t f = 0; f < frames; f += span) write_pair(pair, sums + f, out + f * width + value, width);
        }
    }

    /// Makes the first `frames` frames history.
    void retire(std::size_t frames) {
        const Tag32 tag;
        for (std::size_t sum = 0; sum < plan_.sums; ++sum) {
            std::int32_t* row = &sums_[sum * stride_];
            for (std::size_t k = 0; k < history_; k += lanes) hn::Store(hn::LoadU(tag, row + frames + k), tag, row + k);
        }
    }

    /// Gives the outputs that the staged input has triggered. An unfinished frame stays, and is filtered again later.
    std::int64_t* flush(std::int64_t* out) {
        const std::size_t periods = staged_ / period_values_;
        filter(staging_.get(), (periods * output_words_ + frame_outputs_ - 1) / frame_outputs_, results_.data());
        const std::size_t count = (periods - given_periods_) * output_words_;
        std::copy_n(&results_[given_periods_ * output_words_], count, out);
        if (const std::size_t frames = staged_ / plan_.frame_values; frames > 0) {
            retire(frames);
            staged_ -= frames * plan_.frame_values;
            std::copy_n(&staging_[frames * plan_.frame_values], staged_, staging_.get());
        }
        given_periods_ = staged_ / period_values_;
        return finish(out, count);
    }

    std::int64_t* finish(std::int64_t* values, std::size_t count) const {
        if (plan_.limb_bits == 0) output_.apply(values, count);
        return values + count;
    }

    FramePlan plan_;
    Stager<std::int16_t> stager_;
    std::size_t in_channels_;
    std::size_t out_channels_;
    std::size_t output_words_;
    std::size_t period_values_;
    std::size_t frame_outputs_;
    std::size_t batch_frames_;  ///< Few enough for a batch's input and sums to stay in the first-level cache.
    std::size_t history_;
    std::size_t stride_;
    hwy::AlignedFreeUniquePtr<std::int32_t[]> sums_;  ///< A row for each sum: its history, then a batch.
    hwy::AlignedFreeUniquePtr<std::int16_t[]> staging_;
    hwy::AlignedFreeUniquePtr<std::int32_t[]> rows_;
    std::vector<std::int64_t> results_;
    FoldedOutput output_;
    std::vector<Total> totals_;
    std::size_t staged_ = 0;
    std::size_t given_periods_ = 0;  ///< Of the staged ones.
};

}  // namespace

Kernel* new_frame_kernel(const Routing& routing, const CicDesign& cic, const FramePlan& plan) {
    return new FrameKernel(routing, cic, plan);
}
#else
Kernel* new_frame_kernel(const Routing& /*routing*/, const CicDesign& /*cic*/, const FramePlan& /*plan*/) {
    return nullptr;
}
#endif
}  // namespace qddc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace qddc {

HWY_EXPORT(new_frame_kernel);

KernelPointer make_frame_kernel(const Routing& routing, const CicDesign& cic) {
    if (!can_fold(routing, cic) || cic.accumulator_bits > 64) return nullptr;
    return KernelPointer(HWY_DYNAMIC_DISPATCH(new_frame_kernel)(routing, cic, plan_frames(routing, cic, false)));
}

InLimbs make_long_frame_kernel(const Routing& routing, const CicDesign& cic) {
    if (!can_fold(routing, cic, 120)) return {};
    const FramePlan plan = plan_frames(routing, cic, true);
    return {KernelPointer(HWY_DYNAMIC_DISPATCH(new_frame_kernel)(routing, cic, plan)), plan.limbs, plan.limb_bits};
}

}  // namespace qddc
#endif
