#include <algorithm>

#include "blocks/cordic/cordic.h"
#include "stage/kernels/kernel.h"
#include "stage/kernels/output_stage.h"
#include "stage/range.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "blocks/cordic/kernels/cordic_kernel.cpp"
#include <hwy/foreach_target.h>

#include "stage/kernels/vector_ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace qddc::HWY_NAMESPACE {
#if QDDC_HAS_BLOCKS
namespace {

/// to + v where `way` is positive, and to - v where it is negative. It is never 0.
template <class Vector>
HWY_INLINE Vector add_signed(Vector to, Vector v, Vector way) {
    const hn::DFromV<Vector> tag;
#if HWY_TARGET == HWY_AVX2
    if constexpr (sizeof(hn::TFromV<Vector>) == 4) return to + Vector{_mm256_sign_epi32(v.raw, way.raw)};
#endif
    return hn::IfThenElse(way < hn::Zero(tag), to - v, to + v);
}

template <class Vector>
HWY_INLINE Vector subtract_signed(Vector from, Vector v, Vector way) {
    const hn::DFromV<Vector> tag;
#if HWY_TARGET == HWY_AVX2
    if constexpr (sizeof(hn::TFromV<Vector>) == 4) return from - Vector{_mm256_sign_epi32(v.raw, way.raw)};
#endif
    return hn::IfThenElse(way < hn::Zero(tag), from + v, from - v);
}

/// A sample in each lane. It keeps twice the angle that is left, made odd in the direction that 0 stands for, so that
/// the sign alone says which way to turn.
template <class Word>
class CordicKernel final : public Kernel {
public:
    CordicKernel(const CordicDesign& cordic, int channels, bool wraps)
        : cordic_(cordic), channels_(channels), wraps_(wraps) {
        for (int stage = 0; stage < cordic.stages(); ++stage) {
            const int shift = std::min(cordic.first_shift + stage, word_bits - 1);
            const RoundingBias bias(cordic.stage_rounding, shift);
            stages_.push_back({shift, static_cast<Word>(2 * cordic.angles[stage]), static_cast<Word>(bias.always),
                               static_cast<Word>(bias.if_negative), static_cast<Word>(bias.if_odd)});
        }
        reset();
    }

    std::size_t process(InputWords in, std::size_t samples, OutputWords out) override {
        const bool is_plain = !wraps_ && cordic_.stage_rounding == Rounding::floor;
        for (std::size_t done = 0; done < samples; done += slice) {
            const std::size_t count = std::min(slice, samples - done);
            const bool in_place = out.bits() == word_bits && count % span == 0;
            Word* const results = in_place ? (out + 2 * done).template as<Word>() : results_;
            copy_values(in + done * channels_, count * channels_, values_);
            find_phases(count);
            is_plain ? rotate<true>(count, results) : rotate<false>(count, results);
            if (!in_place) copy_values(results_, 2 * count, out + 2 * done);
        }
        return samples;
    }

    int least_word_bits() const override { return word_bits; }

    void adopt(const Knobs& knobs) override {
        phase_ = cordic_.phase.moved_to(*knobs.phase, phase_);
        cordic_.phase = *knobs.phase;
    }

    void reset() override { phase_ = cordic_.phase.first(); }
    std::string name() const override { return std::to_string(word_bits) + "-bit CORDIC"; }

private:
    using Tag = hn::ScalableTag<Word>;
    using Vector = hn::Vec<Tag>;
    static constexpr int word_bits = 8 * sizeof(Word);
    static constexpr std::size_t width = hn::MaxLanes(Tag());
    /// Vectors that are turned together, so that none waits for its own last stage.
    static constexpr std::size_t abreast = 4;
    static constexpr std::size_t span = abreast * width;
    static constexpr std::size_t slice = 512;

    struct Turning {
        Word shift, twice_angle, always, if_negative, if_odd;
    };

    /// Each at the top of its word.
    void find_phases(std::size_t count) {
        const int spare_bits = 64 - cordic_.phase.bits;
        const auto fill = [&](auto phase, auto step) HWY_ATTR {
            for (std::size_t n = 0; n < count; ++n, phase += step)
                phases_[n] = static_cast<Word>(phase >> (8 * sizeof phase - word_bits));
        };
        const std::uint64_t phase = phase_ << spare_bits;
        const std::uint64_t step = cordic_.phase.step << spare_bits;
        using Bits = std::make_unsigned_t<Word>;
        cordic_.phase.bits <= word_bits
            ? fill(static_cast<Bits>(phase >> (64 - word_bits)), static_cast<Bits>(step >> (64 - word_bits)))
            : fill(phase, step);
        phase_ = (phase + count * step) >> spare_bits;
    }

    template <bool is_plain>
    HWY_INLINE Vector held(Vector v) const {
        const int spare_bits = word_bits - cordic_.accumulator_bits;
        return is_plain || !wraps_ ? v : shift_right(shift_left(v, spare_bits), spare_bits);
    }

    template <bool is_plain>
    static HWY_INLINE Vector shifted(Vector v, const Turning& stage) {
        const Tag tag;
        const auto shift = static_cast<int>(stage.shift);
        if (is_plain) return shift_right(v, shift);
        const Vector odd = hn::BroadcastSignBit(shift_left(v, word_bits - 1 - shift));
        return shift_right(v + hn::Set(tag, stage.always) +
                               (hn::BroadcastSignBit(v) & hn::Set(tag, stage.if_negative)) +
                               (odd & hn::Set(tag, stage.if_odd)),
                           shift);
    }

    /// Turns by the whole sectors that are nearest to `phase`.
    template <bool is_plain>
    HWY_INLINE void fold(Vector& x, Vector& y, Vector phase, int first_shift) const {
        const Tag tag;
        const Vector nearest = phase + hn::Set(tag, Word{1} << (word_bits - 2 - first_shift));
        if (first_shift == 1) {
            const auto quarter = hn::Add(nearest, nearest) < hn::Zero(tag);
            x = hn::IfThenElse(quarter, hn::Neg(std::exchange(y, hn::IfThenElse(quarter, x, y))), x);
        }
        const Vector way = nearest | hn::Set(tag, 1);
        x = held<is_plain>(add_signed(hn::Zero(tag), x, way));
        y = held<is_plain>(add_signed(hn::Zero(tag), y, way));
    }

    template <bool is_plain>
    void rotate(std::size_t count, Word* HWY_RESTRICT out) const {
        const Tag tag;
        const int first_shift = cordic_.first_shift;
        const int guard_bits = cordic_.guard_bits;
        const int sector_bits = 1 + first_shift;
        const int angle_shift = word_bits - cordic_.angle_bits + first_shift;
        const bool complex = channels_ == 2;
        const Vector kept = shift_left(hn::Set(tag, -1), word_bits - cordic_.table_bits);
        const Vector zero_way = hn::Set(tag, cordic_.zero_angle == ZeroAngle::positive ? 1 : -1);
        const bool folds_first = cordic_.fold_at == FoldAt::input;
        for (std::size_t first = 0; first < count; first += span) {
            Vector x[abreast], y[abreast], rest[abreast];
            QDDC_UNROLL
            for (std::size_t k = 0, n = first; k < abreast; ++k, n += width) {
                x[k] = hn::Load(tag, values_ + n);
                y[k] = hn::Zero(tag);
                if (complex) hn::LoadInterleaved2(tag, values_ + 2 * n, x[k], y[k]);
                x[k] = held<is_plain>(shift_left(x[k], guard_bits));
                y[k] = held<is_plain>(shift_left(y[k], guard_bits));
                const Vector phase = hn::Load(tag, phases_ + n) & kept;
                if (folds_first) fold<is_plain>(x[k], y[k], phase, first_shift);
                rest[k] = shift_right(shift_left(phase, sector_bits), angle_shift) + zero_way;
            }
            for (const Turning& stage : stages_) {
                QDDC_UNROLL
                for (std::size_t k = 0; k < abreast; ++k) {
                    const Vector x_part = shifted<is_plain>(x[k], stage);
                    x[k] = held<is_plain>(subtract_signed(x[k], shifted<is_plain>(y[k], stage), rest[k]));
                    y[k] = held<is_plain>(add_signed(y[k], x_part, rest[k]));
                    rest[k] = subtract_signed(rest[k], hn::Set(tag, stage.twice_angle), rest[k]);
                }
            }
            QDDC_UNROLL
            for (std::size_t k = 0, n = first; k < abreast; ++k, n += width) {
                if (!folds_first) fold<is_plain>(x[k], y[k], hn::Load(tag, phases_ + n) & kept, first_shift);
                hn::StoreInterleaved2(x[k], y[k], tag, out + 2 * n);
            }
        }
    }

    CordicDesign cordic_;
    std::size_t channels_;
    bool wraps_;
    std::vector<Turning> stages_;
    std::uint64_t phase_ = 0;
    HWY_ALIGN Word values_[2 * slice] = {};
    HWY_ALIGN Word phases_[slice] = {};
    HWY_ALIGN Word results_[2 * slice] = {};
};

}  // namespace

Kernel* new_cordic_kernel(const CordicDesign& cordic, int channels, int bits, bool wraps) {
    if (bits <= 32) return new CordicKernel<std::int32_t>(cordic, channels, wraps);
    return new CordicKernel<std::int64_t>(cordic, channels, wraps);
}
#else
Kernel* new_cordic_kernel(const CordicDesign& /*cordic*/, int /*channels*/, int /*bits*/, bool /*wraps*/) {
    return nullptr;
}
#endif
}  // namespace qddc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace qddc {

HWY_EXPORT(new_cordic_kernel);

KernelPointer CordicStage::kernel(const Meter& meter) const {
    const Range results = *bounds(SignalRange::steady(format_range(input))).before_steps;
    const bool wraps = results.low == register_range(design.accumulator_bits).low;
    if (wraps && meter.overflows != nullptr && meter.may_wrap) return nullptr;

    // A rounding adds up to 2^shift before it shifts.
    const int rounded_bits = std::max(design.accumulator_bits, design.first_shift + design.stages()) + 1;
    const int bits = std::max({design.stage_rounding == Rounding::floor ? design.accumulator_bits : rounded_bits,
                               design.angle_bits + 1, signed_bits(input), design.guard_bits + 1});
    if (bits > 64) return nullptr;
    KernelPointer sums(HWY_DYNAMIC_DISPATCH(new_cordic_kernel)(design, input.channels(), bits, wraps));
    return with_steps(std::move(sums), {input.channels(), 2}, design.accumulator_bits, design.output_steps, meter);
}

}  // namespace qddc
#endif
