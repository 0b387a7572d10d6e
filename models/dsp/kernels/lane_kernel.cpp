#include "dsp/kernels/output_stage.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/kernels/lane_kernel.cpp"
#include <hwy/foreach_target.h>

#include "dsp/kernels/vector_ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace qddc::HWY_NAMESPACE {
#if QDDC_HAS_BLOCKS
namespace {

// A tile of input is cut into one stretch of time for each lane; a row is one sample of every stretch. An integrator
// runs down all the stretches at once from zero. Adding up the stretches' totals then gives the value with which each
// really began, which the next stage adds before it prunes.
//
// Every register sits at the top of its word, so it wraps by itself, and pruning only clears bits. A stage has 64-bit
// words until pruning has left it 32 bits or fewer.

using Word = std::uint64_t;
constexpr std::size_t tile_samples = 1024;

/// The pruning at one stage's input, in a word of type T.
template <class T>
struct Pruner {
    /// The stage before has `from_bits` bits, and this one `to_bits`.
    Pruner(Rounding rounding, int from_bits, int to_bits) : lowest_kept(8 * static_cast<int>(sizeof(T)) - to_bits) {
        const RoundingBias bias(rounding, from_bits - to_bits);
        const int unit = 8 * static_cast<int>(sizeof(T)) - from_bits;
        always = static_cast<T>(bias.always << unit);
        if_negative = static_cast<T>(bias.if_negative << unit);
        if_odd = static_cast<T>(bias.if_odd << unit);
        kept = static_cast<T>(~T{0} << lowest_kept);
    }

    bool is_plain() const { return if_negative == 0 && if_odd == 0; }

    T operator()(T v) const {
        return (v + always + (-(v >> (8 * sizeof(T) - 1)) & if_negative) + (-(v >> lowest_kept & 1) & if_odd)) & kept;
    }

    /// The same for a vector. A plain pruner's caller has added `always`.
    template <bool plain, class Tag>
    HWY_INLINE hn::Vec<Tag> of(Tag tag, hn::Vec<Tag> v) const {
        if constexpr (!plain) {
            const auto negative = hn::TestBit(v, hn::Set(tag, T{1} << (8 * sizeof(T) - 1)));
            const auto odd = hn::TestBit(v, hn::Set(tag, T{1} << lowest_kept));
            v += hn::Set(tag, always) + hn::IfThenElseZero(negative, hn::Set(tag, if_negative)) +
                 hn::IfThenElseZero(odd, hn::Set(tag, if_odd));
        }
        return v & hn::Set(tag, kept);
    }

    int lowest_kept;
    T always;
    T if_negative;
    T if_odd;
    T kept;
};

/// One integrator's values over a tile: sample `row` of stretch `lane` is start[lane] + rows[row * lanes + lane].
template <class T>
struct Sums {
    Word at(std::size_t row, std::size_t lane) const {
        return Word{static_cast<T>(start[lane] + rows[row * lanes + lane])} << (64 - 8 * sizeof(T));
    }

    /// Sets the starts, given the integrator's value before the tile.
    void link(Word before, std::size_t length) {
        auto running = static_cast<T>(before >> (64 - 8 * sizeof(T)));
        for (std::size_t lane = 0; lane < lanes; ++lane) {
            start[lane] = running;
            running += rows[(length - 1) * lanes + lane];
        }
    }

    HWY_ALIGN T start[lanes];
    HWY_ALIGN T rows[tile_samples];
};

/// The first integrator. Row r of its input is at `in + places[r]`.
template <bool plain, class T>
void integrate_input(const std::int32_t* in, const std::uint16_t* places, int shift, const Pruner<T> pruner,
                     std::size_t length, Sums<T>& out) {
    const hn::ScalableTag<T> tag;
    const hn::Rebind<std::int32_t, decltype(tag)> input;
    constexpr std::size_t step = hn::MaxLanes(tag);
    hn::Vec<decltype(tag)> sums[lanes / step];
    for (auto& sum : sums) sum = hn::Zero(tag);
    const auto bias = hn::Set(tag, plain ? pruner.always : 0);
    for (std::size_t row = 0; row < length; ++row) {
        for (std::size_t k = 0; k < lanes; k += step) {
            hn::Vec<decltype(tag)> v;
            if constexpr (sizeof(T) == 8) {
                v = hn::BitCast(tag, hn::PromoteTo(Tag64(), hn::Load(input, in + places[row] + k)));
            } else {
                v = hn::BitCast(tag, hn::Load(input, in + places[row]));
            }
            sums[k / step] += pruner.template of<plain>(tag, hn::ShiftLeftSame(v, shift) + bias);
            hn::Store(sums[k / step], tag, out.rows + row * lanes + k);
        }
    }
}

/// A later integrator, whose words are as wide as those before it or narrower. `in` and `out` may be the same.
template <bool plain, class From, class To>
void integrate(const Sums<From>& in, const Pruner<From> pruner, std::size_t length, Sums<To>& out) {
    const hn::ScalableTag<From> from;
    const hn::ScalableTag<To> to;
    constexpr std::size_t step = hn::MaxLanes(from);
    constexpr std::size_t parts = lanes / step;
    hn::Vec<decltype(from)> starts[parts];
    hn::Vec<decltype(to)> sums[parts];
    for (std::size_t k = 0; k < parts; ++k) {
        starts[k] = hn::Load(from, in.start + k * step) + hn::Set(from, plain ? pruner.always : 0);
        sums[k] = hn::Zero(to);
    }
#pragma GCC unroll 4
    for (std::size_t first = 0; first < length * lanes; first += lanes) {
        hn::Vec<decltype(from)> v[parts];
        for (std::size_t k = 0; k < parts; ++k)
            v[k] = pruner.template of<plain>(from, hn::Load(from, in.rows + first + k * step) + starts[k]);
        if constexpr (sizeof(From) == sizeof(To)) {
            for (std::size_t k = 0; k < parts; ++k) hn::Store(sums[k] += v[k], to, out.rows + first + k * step);
        } else {
            hn::Store(sums[0] += hn::ConcatOdd(to, hn::BitCast(to, v[1]), hn::BitCast(to, v[0])), to, out.rows + first);
        }
    }
}

class LaneKernel final : public KernelOf<LaneKernel> {
public:
    LaneKernel(const Routing& routing, const CicDesign& cic)
        : cic_(cic),
          stager_(routing, true),
          in_channels_(routing.input.channels()),
          channels_(cic.input.channels()),
          comb_delay_(channels_ * cic.differential_delay),
          output_(make_output_stage(cic.stage_bits(2 * cic.stages - 1), cic.output_steps)) {
        for (int stage = 0; stage < 2 * cic.stages; ++stage) {
            const int from_bits = stage == 0 ? cic.accumulator_bits : cic.stage_bits(stage - 1);
            wide_pruners_.emplace_back(cic.pruning_rounding, from_bits, cic.stage_bits(stage));
            narrow_pruners_.emplace_back(cic.pruning_rounding, std::min(from_bits, 32),
                                         std::min(cic.stage_bits(stage), 32));
        }
        for (std::size_t value = 0; value < places_[0].size() * in_channels_; ++value) {
            // The first row of the transposed input is all zeros.
            places_[routing.routes[value % Routing::period].channel][value / in_channels_] =
                static_cast<std::uint16_t>((value + 1) * lanes);
        }
        reset();
    }

    template <class Value>
    std::size_t run(const Value* in, std::size_t samples, std::int64_t* out) {
        std::size_t outputs = 0;
        while (samples > 0) {
            const std::size_t count = std::min(samples, tile_samples - staged_);
            stager_.copy(in, count * in_channels_, staged_ * in_channels_, staging_ + staged_ * in_channels_);
            in += count * in_channels_;
            samples -= count;
            staged_ += count;
            if (staged_ == tile_samples || staged_ > next_trigger_) outputs += flush(out + outputs * channels_);
        }
        return outputs;
    }

    void reset() override {
        integrators_.assign(2 * static_cast<std::size_t>(cic_.stages), 0);
        delayed_.assign(comb_delay_ * cic_.stages, 0);
        staged_ = 0;
        next_trigger_ = static_cast<std::size_t>(cic_.offset);
    }

    std::string name() const override { return "integrators in lanes"; }

private:
    static constexpr std::size_t phases = 4;

    /// Gives the outputs that the staged input has triggered. Its last few samples stay, so that every tile starts in
    /// the same phase of the mixer.
    std::size_t flush(std::int64_t* out) {
        const std::size_t length = (staged_ + phases * lanes - 1) / (phases * lanes) * phases;
        const std::size_t whole = staged_ / phases * phases;
        transpose_staged(length * in_channels_);
        std::size_t outputs = 0;
        for (std::size_t channel = 0; channel < channels_; ++channel)
            outputs = integrate_channel(channel, length, whole);
        next_trigger_ += outputs * cic_.decimation - whole;
        staged_ -= whole;
        std::copy_n(staging_ + whole * in_channels_, whole > 0 ? staged_ * in_channels_ : 0, staging_);
        if (outputs > 0) comb(outputs * channels_, out);
        return outputs;
    }

    void transpose_staged(std::size_t stretch_values) {
        const Tag32 tag;
        for (std::size_t row = 0; row < stretch_values; row += 4) {
            Vector32 v[4];
            for (std::size_t k = 0; k < 4; ++k)
                v[k] = load_blocks(tag, staging_ + k * stretch_values + row, 4 * stretch_values);
            transpose(v);
            for (std::size_t k = 0; k < 4; ++k) hn::Store(v[k], tag, transposed_ + (row + k + 1) * lanes);
        }
    }

    /// Moves the channel's integrators on by `whole` samples, and notes the last one's value at every staged trigger.
    std::size_t integrate_channel(std::size_t channel, std::size_t length, std::size_t whole) {
        const std::size_t last_lane = (whole - 1) / length;
        const std::size_t last_row = whole - 1 - last_lane * length;
        bool is_wide = cic_.accumulator_bits > 32;
        for (int stage = 0; stage < cic_.stages; ++stage) {
            const bool was_wide = is_wide;
            is_wide = was_wide && (stage == 0 || cic_.stage_bits(stage) > 32);
            wide_pruners_[stage].is_plain() ? integrate_stage<true>(channel, stage, was_wide, is_wide, length)
                                            : integrate_stage<false>(channel, stage, was_wide, is_wide, length);
            Word& integrator = integrators_[2 * stage + channel];
            is_wide ? wide_.link(integrator, length) : narrow_.link(integrator, length);
            if (whole > 0) integrator = is_wide ? wide_.at(last_row, last_lane) : narrow_.at(last_row, last_lane);
        }
        return is_wide ? pick(wide_, channel, length) : pick(narrow_, channel, length);
    }

    template <bool plain>
    void integrate_stage(std::size_t channel, int stage, bool was_wide, bool is_wide, std::size_t length) {
        const std::uint16_t* places = places_[channel].data();
        if (stage == 0 && is_wide) {
            integrate_input<plain>(transposed_, places, 64 - cic_.accumulator_bits, wide_pruners_[0], length, wide_);
        } else if (stage == 0) {
            integrate_input<plain>(transposed_, places, 32 - cic_.accumulator_bits, narrow_pruners_[0], length,
                                   narrow_);
        } else if (is_wide) {
            integrate<plain>(wide_, wide_pruners_[stage], length, wide_);
        } else if (was_wide) {
            integrate<plain>(wide_, wide_pruners_[stage], length, narrow_);
        } else {
            integrate<plain>(narrow_, narrow_pruners_[stage], length, narrow_);
        }
    }

    template <class T>
    std::size_t pick(const Sums<T>& sums, std::size_t channel, std::size_t length) {
        const auto period = static_cast<std::size_t>(cic_.decimation);
        const std::size_t stride = channels_;
        const std::size_t staged = staged_;
        std::size_t outputs = 0;
        for (std::size_t lane = 0, sample = next_trigger_; sample < staged; ++lane) {
            const std::size_t end = std::min((lane + 1) * length, staged);
            for (; sample < end; sample += period)
                picked_[outputs++ * stride + channel] = sums.at(sample - lane * length, lane);
        }
        return outputs;
    }

    /// Takes the picked values through the combs and the output steps.
    void comb(std::size_t count, std::int64_t* out) {
        const std::size_t delay = comb_delay_;
        for (int comb = 0; comb < cic_.stages; ++comb) {
            const Pruner<Word> prune = wide_pruners_[cic_.stages + comb];
            Word* delayed = &delayed_[comb * delay];
            std::copy_n(delayed, delay, comb_inputs_);
            if (prune.is_plain()) {
                for (std::size_t k = 0; k < count; ++k)
                    comb_inputs_[delay + k] = (picked_[k] + prune.always) & prune.kept;
            } else {
                for (std::size_t k = 0; k < count; ++k) comb_inputs_[delay + k] = prune(picked_[k]);
            }
            for (std::size_t k = 0; k < count; ++k) picked_[k] = comb_inputs_[delay + k] - comb_inputs_[k];
            std::copy_n(comb_inputs_ + count, delay, delayed);
        }
        const int spare = wide_pruners_.back().lowest_kept;
        for (std::size_t k = 0; k < count; ++k) out[k] = static_cast<std::int64_t>(picked_[k]) >> spare;
        output_->apply(out, count);
    }

    CicDesign cic_;
    Stager<std::int32_t> stager_;
    std::size_t in_channels_;
    std::size_t channels_;
    std::size_t comb_delay_;  ///< In interleaved values.
    std::unique_ptr<OutputStage> output_;
    std::vector<Pruner<Word>> wide_pruners_;
    std::vector<Pruner<std::uint32_t>> narrow_pruners_;
    std::array<std::uint16_t, tile_samples / lanes> places_[2] = {};

    std::vector<Word> integrators_;  ///< By stage and then channel, before the staged samples.
    std::vector<Word> delayed_;
    std::size_t staged_ = 0;
    std::size_t next_trigger_ = 0;  ///< Counted from the first staged sample.

    HWY_ALIGN std::int32_t staging_[2 * tile_samples] = {};
    HWY_ALIGN std::int32_t transposed_[2 * tile_samples + lanes] = {};
    Sums<Word> wide_{};
    Sums<std::uint32_t> narrow_{};
    Word picked_[2 * tile_samples] = {};
    Word comb_inputs_[2 * tile_samples + 16] = {};
};

}  // namespace

Kernel* new_lane_kernel(const Routing& routing, const CicDesign& cic) {
    return new LaneKernel(routing, cic);
}
#else
Kernel* new_lane_kernel(const Routing& /*routing*/, const CicDesign& /*cic*/) {
    return nullptr;
}
#endif
}  // namespace qddc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace qddc {

HWY_EXPORT(new_lane_kernel);

KernelPointer make_lane_kernel(const Routing& routing, const CicDesign& cic) {
    const bool exact = std::max(cic.input.bits, routing.input.bits) <= 32 && cic.input.bits <= cic.accumulator_bits &&
                       cic.accumulator_bits <= 64;
    return KernelPointer(exact ? HWY_DYNAMIC_DISPATCH(new_lane_kernel)(routing, cic) : nullptr);
}

}  // namespace qddc
#endif
