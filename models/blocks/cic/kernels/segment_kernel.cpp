#include <utility>

#include "stage/kernels/output_stage.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "blocks/cic/kernels/segment_kernel.cpp"
#include <hwy/foreach_target.h>

#include "blocks/cic/kernels/stager-inl.h"

HWY_BEFORE_NAMESPACE();
namespace qddc::HWY_NAMESPACE {
#if QDDC_HAS_BLOCKS
namespace {

// Pruning is not linear, so this kernel works out every value of the hardware's registers. A tile of input is cut into
// segments, one for each lane, and goes through one integrator at a time. A lane sums its segment from zero; the
// segments' totals then say where each really started, which the next integrator adds before it prunes. Bits above a
// register's width are ignored, so a stage of at most 32 bits can use narrow lanes.

using Narrow = std::uint32_t;
using Wide = std::uint64_t;
template <class Word>
using Vector = hn::Vec<hn::ScalableTag<Word>>;

/// The pruning at one stage's input.
struct Pruner {
    Pruner(const CicDesign& cic, std::size_t stage)
        : dropped(cic.pruning[stage] - (stage == 0 ? 0 : cic.pruning[stage - 1])),
          sign_place(cic.accumulator_bits - cic.pruning[stage] + dropped - 1),
          bias(cic.pruning_rounding, dropped) {}

    Wide prune(Wide v) const {
        return (v + bias.always + (v >> sign_place & 1) * bias.if_negative + (v >> dropped & 1) * bias.if_odd) >>
               dropped;
    }

    template <bool floors, class Word>
    HWY_INLINE Vector<Word> prune(Vector<Word> v) const {
        const auto all = [](Wide bits) HWY_ATTR { return hn::Set(hn::ScalableTag<Word>(), static_cast<Word>(bits)); };
        if constexpr (!floors) {
            v += all(bias.always) +
                 hn::IfThenElseZero(hn::TestBit(v, all(Wide{1} << sign_place)), all(bias.if_negative)) +
                 hn::IfThenElseZero(hn::TestBit(v, all(Wide{1} << dropped)), all(bias.if_odd));
        }
        return HWY_TARGET <= HWY_AVX2 ? v >> all(dropped) : hn::ShiftRightSame(v, dropped);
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

/// Takes a tile through one integrator, whose I and Q are in `registers`. `in` may be `out`.
template <std::size_t channels, bool floors, class From, class To>
void integrate(const Tile<From>& in, Tile<To>& out, std::size_t length, const Pruner pruner, Wide* registers) {
    const hn::ScalableTag<From> from_tag;
    const hn::ScalableTag<To> to_tag;
    constexpr std::size_t row = channels * lanes;
    constexpr std::size_t from_step = hn::MaxLanes(from_tag);
    constexpr std::size_t to_step = hn::MaxLanes(to_tag);
    Vector<From> starts[row / from_step];
    Vector<To> sums[row / to_step];
    for (std::size_t k = 0; k < row; k += from_step) starts[k / from_step] = hn::Load(from_tag, in.starts + k);
    for (auto& sum : sums) sum = hn::Zero(to_tag);

    const From* from = in.rows.get();
    To* to = out.rows.get();
    const auto pruned = [&](std::size_t k) HWY_ATTR {
        return pruner.prune<floors, From>(hn::Load(from_tag, from + k) + starts[k / from_step]);
    };
#pragma GCC unroll 2
    for (const To* end = to + length * row; to != end; from += row, to += row) {
        for (std::size_t k = 0; k < row; k += to_step) {
            Vector<To>& sum = sums[k / to_step];
            if constexpr (sizeof(From) == sizeof(To)) {
                sum += pruned(k);
            } else if constexpr (sizeof(From) > sizeof(To)) {
                sum +=
                    hn::ConcatEven(to_tag, hn::BitCast(to_tag, pruned(k + from_step)), hn::BitCast(to_tag, pruned(k)));
            } else {
                const auto mixed = hn::Load(hn::Half<Tag32>(), reinterpret_cast<const std::int32_t*>(from + k));
                sum += pruner.prune<floors, To>(hn::BitCast(to_tag, hn::PromoteTo(Tag64(), mixed)));
            }
            hn::Store(sum, to_tag, to + k);
        }
    }

    const To* totals = to - row;
    for (std::size_t channel = 0; channel < channels; ++channel) {
        auto start = static_cast<To>(registers[channel]);
        for (std::size_t k = channel * lanes; k < (channel + 1) * lanes; start += totals[k++]) out.starts[k] = start;
        registers[channel] = start;
    }
}

template <std::size_t channels>
class SegmentKernel final : public KernelOf<SegmentKernel<channels>> {
public:
    SegmentKernel(const Routing& routing, const CicDesign& cic)
        : cic_(cic),
          routing_(routing),
          stager_(routing),
          in_channels_(routing.input.channels()),
          stages_(cic.stages),
          period_(cic.decimation),
          history_(channels * cic.differential_delay),
          tile_samples_(cic.accumulator_bits > 32 ? 1024 : 2048),
          floors_(pruning_floors(cic)),
          staging_(zeroed<std::int32_t>(in_channels_ * tile_samples_)),
          narrow_(channels * tile_samples_),
          wide_(channels * tile_samples_),
          line_(stages_ * history_ + channels * (batch_outputs + tile_samples_) + lanes) {
        for (std::size_t stage = 0; stage < 2 * stages_; ++stage) pruners_.emplace_back(cic, stage);
        reset();
    }

    template <class Value>
    std::size_t run(const Value* in, std::size_t samples, std::int64_t* const first_out) {
        std::int64_t* out = first_out;
        while (samples > 0) {
            // Segments of whole mixer periods all start in the same phase.
            const std::size_t length = std::min(samples, tile_samples_) / (lanes * phases) * phases;
            const std::size_t count = length > 0 ? length * lanes : samples;
            stager_.copy(in, count * in_channels_, position_, staging_.get());
            if (length == 0) {
                integrate_singly(count);
            } else {
                in_channels_ == 1 ? mix<1>(length) : mix<channels>(length);
                floors_ ? integrate_tile<true>(length) : integrate_tile<false>(length);
            }
            in += count * in_channels_;
            samples -= count;
            if (decimated_ > (samples > 0 ? channels * batch_outputs : 0))
                out = floors_ ? comb<true>(out) : comb<false>(out);
        }
        return static_cast<std::size_t>(out - first_out) / channels;
    }

    void reset() override {
        integrators_.assign(stages_ * channels, 0);
        delayed_.assign(stages_ * history_, 0);
        next_trigger_ = static_cast<std::size_t>(cic_.offset);
        position_ = 0;
    }

    std::string name() const override { return "segments in lanes"; }

private:
    static constexpr std::size_t phases = 4;
    static constexpr std::size_t batch_outputs = 128;

    /// Turns the staged segments into the rows of the mixer's output.
    template <std::size_t in_channels>
    void mix(std::size_t length) {
        const Tag32 tag;
        constexpr std::size_t period = phases * in_channels;
        Vector32 factors[period];
        std::size_t places[period];
        for (std::size_t k = 0; k < period; ++k) {
            factors[k] = hn::Set(tag, routing_.factor(position_ + k));
            places[k] = routing_.routes[(position_ + k) % Routing::period].channel * lanes;
        }
        const std::size_t segment = length * in_channels;
        const std::int32_t* from = staging_.get();
        auto* row = reinterpret_cast<std::int32_t*>(narrow_.rows.get());
        for (const std::int32_t* end = from + segment; from != end; from += period, row += phases * channels * lanes) {
            for (std::size_t first = 0; first < period; first += 4) {
                Vector32 values[4];
                for (std::size_t k = 0; k < 4; ++k)
                    values[k] = load_blocks(tag, from + first + k * segment, 4 * segment);
                transpose(values);
                for (std::size_t k = first; k < first + 4; ++k) {
                    std::int32_t* sample = row + k / in_channels * channels * lanes;
                    hn::Store(values[k - first] * factors[k], tag, sample + places[k]);
                    if (in_channels < channels) hn::Store(hn::Zero(tag), tag, sample + (lanes - places[k]));
                }
            }
        }
        std::fill_n(narrow_.starts, channels * lanes, 0);
    }

    template <bool floors>
    void integrate_tile(std::size_t length) {
        bool is_wide = false;
        for (std::size_t j = 0; j < stages_; ++j) {
            const bool was_wide =
                std::exchange(is_wide, (j == 0 ? cic_.accumulator_bits : cic_.stage_bits(static_cast<int>(j))) > 32);
            const auto pass = [&](const auto& in, auto& out) HWY_ATTR {
                integrate<channels, floors>(in, out, length, pruners_[j], &integrators_[j * channels]);
            };
            if (was_wide) {
                is_wide ? pass(wide_, wide_) : pass(wide_, narrow_);
            } else {
                is_wide ? pass(narrow_, wide_) : pass(narrow_, narrow_);
            }
        }
        is_wide ? decimate(wide_, length) : decimate(narrow_, length);
    }

    template <class Word>
    void decimate(const Tile<Word>& tile, std::size_t length) {
        const std::size_t period = period_;
        const Word* rows = tile.rows.get();
        Wide* const first = next_decimated();
        Wide* out = first;
        std::size_t row = next_trigger_;
        for (std::size_t segment = 0; segment < lanes; ++segment, row -= length) {
            for (; row < length; row += period) {
                for (std::size_t k = segment; k < channels * lanes; k += lanes)
                    *out++ = rows[row * channels * lanes + k] + tile.starts[k];
            }
        }
        next_trigger_ = row;
        decimated_ += static_cast<std::size_t>(out - first);
    }

    /// For samples too few to fill the lanes.
    void integrate_singly(std::size_t samples) {
        for (const std::int32_t* next = staging_.get(); samples > 0; --samples) {
            Wide values[channels] = {};
            for (std::size_t k = 0; k < in_channels_; ++k, position_ = (position_ + 1) % Routing::period)
                values[routing_.routes[position_].channel] = Sample{*next++} * routing_.factor(position_);
            for (std::size_t j = 0; j < stages_; ++j) {
                for (std::size_t channel = 0; channel < channels; ++channel)
                    values[channel] = integrators_[j * channels + channel] += pruners_[j].prune(values[channel]);
            }
            if (next_trigger_-- > 0) continue;
            next_trigger_ = period_ - 1;
            std::copy_n(values, channels, next_decimated());
            decimated_ += channels;
        }
    }

    Wide* next_decimated() { return &line_[stages_ * history_ + decimated_]; }

    /// Each comb puts its delayed inputs before the new ones, and writes its results over both.
    template <bool floors>
    std::int64_t* comb(std::int64_t* out) {
        const hn::ScalableTag<Wide> tag;
        const std::size_t count = std::exchange(decimated_, 0);
        const std::size_t history = history_;
        Wide* line = next_decimated();
        for (std::size_t j = 0; j < stages_; ++j) {
            const Pruner pruner = pruners_[stages_ + j];
            line -= history;
            std::copy_n(&delayed_[j * history], history, line);
            std::copy_n(line + count, history, &delayed_[j * history]);
            for (std::size_t k = 0; k < count; k += hn::Lanes(tag)) {
                hn::StoreU(pruner.prune<floors, Wide>(hn::LoadU(tag, line + k + history)) -
                               pruner.prune<floors, Wide>(hn::LoadU(tag, line + k)),
                           tag, line + k);
            }
        }
        wrap_all(reinterpret_cast<std::int64_t*>(line), count, result_bits(cic_), out);
        return out + count;
    }

    CicDesign cic_;
    Routing routing_;
    Stager<std::int32_t> stager_;
    std::size_t in_channels_;
    std::size_t stages_;
    std::size_t period_;
    std::size_t history_;       ///< The values that a comb remembers.
    std::size_t tile_samples_;  ///< Few enough for a tile to stay in the first-level cache.
    bool floors_;
    std::vector<Pruner> pruners_;

    hwy::AlignedFreeUniquePtr<std::int32_t[]> staging_;
    Tile<Narrow> narrow_;
    Tile<Wide> wide_;
    std::vector<Wide> line_;  ///< Room for every comb's history, and then the values that wait for the combs.
    std::size_t decimated_ = 0;

    std::vector<Wide> integrators_;
    std::vector<Wide> delayed_;
    std::size_t next_trigger_ = 0;  ///< Samples before it.
    std::size_t position_ = 0;      ///< In the routing's period.
};

}  // namespace

Kernel* new_segment_kernel(const Routing& routing, const CicDesign& cic) {
    if (cic.input.complex) return new SegmentKernel<2>(routing, cic);
    return new SegmentKernel<1>(routing, cic);
}
#else
Kernel* new_segment_kernel(const Routing& /*routing*/, const CicDesign& /*cic*/) {
    return nullptr;
}
#endif
}  // namespace qddc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace qddc {

HWY_EXPORT(new_segment_kernel);

KernelPointer make_segment_kernel(const Routing& routing, const CicDesign& cic) {
    const bool exact = cic.input.bits <= std::min(cic.accumulator_bits, 32) && cic.accumulator_bits <= 64;
    return KernelPointer(exact ? HWY_DYNAMIC_DISPATCH(new_segment_kernel)(routing, cic) : nullptr);
}

}  // namespace qddc
#endif
