#include <algorithm>

#include "blocks/mixer/kernels/factor_supply.h"
#include "blocks/mixer/kernels/mixer_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "blocks/mixer/kernels/oscillator_kernel.cpp"
#include <hwy/foreach_target.h>

#include "stage/kernels/vector_ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace qddc::HWY_NAMESPACE {
#if QDDC_HAS_BLOCKS
namespace {

using Entry = FactorSupply::Entry;

/// Four halves: c and -s, which make I of a sample, and s and c, which make Q.
Entry in_halves(Factor factor) {
    const auto half = [](int v, int place) { return Entry{static_cast<std::uint16_t>(v)} << (16 * place); };
    return half(factor.c, 0) | half(-factor.s, 1) | half(factor.s, 2) | half(factor.c, 3);
}

// Each of these multiplies `count` samples, which must fill whole vectors of 32-bit lanes.

template <bool complex>
void multiply_halves(const std::int16_t* in, const Entry* factors, std::size_t count, std::int32_t* out) {
    const Tag32 tag;
    const hn::Rebind<std::int16_t, Tag32> real;
    const LaneOrder twice[] = {LaneOrder([](std::size_t lane) { return lane / 2; }),
                               LaneOrder([](std::size_t lane) { return (lanes + lane) / 2; })};
    for (std::size_t n = 0; n < count; n += lanes) {
        const Vector32 samples =
            complex ? hn::BitCast(tag, hn::LoadU(Tag16(), in + 2 * n))
                    : hn::PromoteTo(tag, hn::BitCast(hn::RebindToUnsigned<decltype(real)>(), hn::LoadU(real, in + n)));
        for (std::size_t k = 0; k < 2; ++k) {
            const auto entries = hn::LoadU(hn::ScalableTag<Entry>(), factors + n + k * lanes / 2);
            hn::StoreU(products(hn::BitCast(Tag16(), twice[k](samples)), hn::BitCast(Tag16(), entries)), tag,
                       out + 2 * n + k * lanes);
        }
    }
}

template <bool complex, class Out>
void multiply_words(const std::int32_t* in, const Entry* factors, std::size_t count, int coarse_bits, Out* out) {
    const Tag32 tag;
    const hn::ScalableTag<Entry> wide;
    const auto upper = [&](Vector32 v) HWY_ATTR { return hn::BitCast(tag, hn::ShiftRight<32>(hn::BitCast(wide, v))); };
    const auto lost = hn::Set(wide, (Entry{1} << coarse_bits) - 1);
    for (std::size_t n = 0; n < count; n += lanes / 2) {
        const Vector32 c = hn::BitCast(tag, hn::LoadU(wide, factors + n));
        const Vector32 s = upper(c);
        const Vector32 x = complex ? hn::LoadU(tag, in + 2 * n)
                                   : hn::BitCast(tag, hn::PromoteTo(Tag64(), hn::LoadU(hn::Half<Tag32>(), in + n)));
        Vector64 i = hn::MulEven(c, x);
        Vector64 q = hn::MulEven(s, x);
        if (complex) {
            i -= hn::MulEven(s, upper(x));
            q += hn::MulEven(c, upper(x));
        }
        if constexpr (sizeof(Out) == 8) {
            hn::StoreInterleaved2(i, q, Tag64(), out + 2 * n);
        } else {
            const auto marked = [&](Vector64 sum) HWY_ATTR {
                const auto bits = hn::BitCast(wide, sum);
                return bits | ((bits & lost) + lost);
            };
            hn::StoreU(hn::OddEven(hn::BitCast(tag, shift_left(marked(q), 32 - coarse_bits)),
                                   hn::BitCast(tag, shift_right(marked(i), coarse_bits))),
                       tag, out + 2 * n);
        }
    }
}

/// Gives the sums of a mixer whose input has at most 32 bits.
class OscillatorKernel final : public Kernel {
public:
    OscillatorKernel(const MixerDesign& mixer, int sum_bits)
        : word_bits_(mixer.input.bits <= 16 && sum_bits <= 32 && have_16_bits(mixer.sequence) ? 16 : 32),
          coarse_bits_(std::max(sum_bits - 32, 0)),
          channels_(mixer.input.channels()),
          factors_(mixer, word_bits_ == 16 ? in_halves : FactorSupply::in_words) {}

    std::size_t process(InputWords in, std::size_t samples, OutputWords out) override {
        const int sum_word = word_bits_ == 16 ? 32 : out.bits();
        const bool words_suit = in.bits() == word_bits_ && out.bits() == sum_word;
        for (std::size_t done = 0; done < samples;) {
            const auto [factors, count] = factors_.next(samples - done);
            const std::size_t in_place = words_suit ? count - count % lanes : 0;
            multiply(in + done * channels_, factors, in_place, out + 2 * done);
            if (const std::size_t rest = count - in_place; rest > 0) {
                const OutputWords staged = staged_.room((rest + lanes) * channels_, word_bits_);
                const OutputWords sums = sums_.room(2 * (rest + lanes), sum_word);
                copy_values(in + (done + in_place) * channels_, rest * channels_, staged);
                multiply(staged, factors + in_place, round_up(rest, lanes), sums);
                copy_values(sums, 2 * rest, out + 2 * (done + in_place));
            }
            done += count;
        }
        return samples;
    }

    int least_word_bits() const override { return 32; }
    int coarse_bits() const override { return coarse_bits_; }
    void adopt(const Knobs& knobs) override { factors_.retune(*knobs.phase); }
    void reset() override { factors_.reset(); }
    std::string name() const override { return word_bits_ == 16 ? "16-bit oscillator" : "32-bit oscillator"; }

private:
    static bool have_16_bits(const std::vector<Factor>& table) {
        return std::all_of(table.begin(), table.end(),
                           [](Factor f) { return std::max(std::abs(f.c), std::abs(f.s)) <= INT16_MAX; });
    }

    void multiply(InputWords in, const Entry* factors, std::size_t count, OutputWords out) const {
        channels_ == 2 ? multiply<true>(in, factors, count, out) : multiply<false>(in, factors, count, out);
    }

    template <bool complex>
    void multiply(InputWords in, const Entry* factors, std::size_t count, OutputWords out) const {
        if (word_bits_ == 16) {
            multiply_halves<complex>(in.as<std::int16_t>(), factors, count, out.as<std::int32_t>());
        } else if (out.bits() == 32) {
            multiply_words<complex>(in.as<std::int32_t>(), factors, count, coarse_bits_, out.as<std::int32_t>());
        } else {
            multiply_words<complex>(in.as<std::int32_t>(), factors, count, 0, out.as<std::int64_t>());
        }
    }

    int word_bits_;  ///< Of the values that it multiplies.
    int coarse_bits_;
    std::size_t channels_;
    FactorSupply factors_;
    WordBuffer staged_;
    WordBuffer sums_;
};

}  // namespace

Kernel* new_oscillator_kernel(const MixerDesign& mixer, int sum_bits) {
    return new OscillatorKernel(mixer, sum_bits);
}
#else
Kernel* new_oscillator_kernel(const MixerDesign& /*mixer*/, int /*sum_bits*/) {
    return nullptr;
}
#endif
}  // namespace qddc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace qddc {

HWY_EXPORT(new_oscillator_kernel);

KernelPointer make_oscillator_kernel(const MixerDesign& mixer, int sum_bits) {
    if (mixer.input.bits > 32) return nullptr;
    return KernelPointer(HWY_DYNAMIC_DISPATCH(new_oscillator_kernel)(mixer, sum_bits));
}

}  // namespace qddc
#endif
