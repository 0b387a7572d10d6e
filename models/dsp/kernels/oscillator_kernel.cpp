#include <algorithm>

#include "design/bounds.h"
#include "design/rounding.h"
#include "dsp/kernels/kernel.h"
#include "dsp/kernels/output_stage.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/kernels/oscillator_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace qddc::HWY_NAMESPACE {
namespace {

/// Looks up a slice's factors one at a time, and then multiplies and rounds them in vectors of `Word`.
template <class Word>
class OscillatorKernel final : public KernelOf<OscillatorKernel<Word>> {
public:
    OscillatorKernel(AdcDesign adc, MixerDesign mixer)
        : adc_(std::move(adc)),
          mixer_(std::move(mixer)),
          step_(mixer_.oscillator->output_step),
          bias_(step_.rounding, std::max(step_.shift, 0)),
          phase_step_(mixer_.oscillator->phase_step << (64 - mixer_.oscillator->phase_bits)) {
        reset();
    }

    template <class Value>
    std::size_t run(const Value* in, std::size_t samples, std::int64_t* out) {
        for (std::size_t done = 0; done < samples; done += slice) {
            const std::size_t count = std::min(slice, samples - done);
            look_up(count);
            adc_.output.complex ? multiply<true>(in + 2 * done, count) : multiply<false>(in + done, count);
            fit_sums(2 * count, out + 2 * done);
        }
        return samples;
    }

    void reset() override { phase_ = mixer_.start_phase * phase_step_; }
    std::string name() const override { return "vector oscillator"; }

private:
    static constexpr std::size_t slice = 256;

    void look_up(std::size_t count) {
        const Factor* table = mixer_.sequence.data();
        const int fraction_bits = 64 - mixer_.oscillator->table_bits;
        const std::uint64_t step = phase_step_;
        std::uint64_t phase = phase_;
#pragma GCC unroll 4
        for (std::size_t n = 0; n < count; ++n, phase += step) factors_[n] = table[phase >> fraction_bits];
        phase_ = phase;
    }

    template <bool complex, class Value>
    void multiply(const Value* HWY_RESTRICT in, std::size_t count) {
        const Coding coding = adc_.coding;
        const auto zero = static_cast<Word>(adc_.zero_code());
        for (std::size_t n = 0; n < count; ++n) {
            const Word i = static_cast<Word>(widen(in[complex ? 2 * n : n], coding)) - zero;
            const Word q = complex ? static_cast<Word>(widen(in[2 * n + 1], coding)) - zero : 0;
            sums_[2 * n] = factors_[n].c * i - factors_[n].s * q;
            sums_[2 * n + 1] = factors_[n].s * i + factors_[n].c * q;
        }
    }

    /// The step keeps the sum's top bits, so only a rounding carry can overflow, and only by one.
    void fit_sums(std::size_t count, std::int64_t* HWY_RESTRICT out) const {
        const RoundingBias bias = bias_;
        const int dropped = std::max(step_.shift, 0);
        const int padding = std::max(-step_.shift, 0);
        const auto highest = static_cast<Word>(highest_value<__int128_t>(step_.bits));
        const auto overflowed = static_cast<Word>(fit(__int128_t{highest} + 1, step_));
        for (std::size_t k = 0; k < count; ++k) {
            const Word v = bias.shift(sums_[k], dropped);
            out[k] =
                v > highest ? overflowed : static_cast<Word>(static_cast<std::make_unsigned_t<Word>>(v) << padding);
        }
    }

    AdcDesign adc_;
    MixerDesign mixer_;
    OutputStep step_;
    RoundingBias bias_;
    std::uint64_t phase_step_;  ///< A whole turn is 2^64.
    std::uint64_t phase_ = 0;
    Factor factors_[slice];
    Word sums_[2 * slice] = {};
};

}  // namespace

Kernel* new_oscillator_kernel(const AdcDesign& adc, const MixerDesign& mixer) {
    if (mixer_sum_bits(adc, mixer) < 32 && mixer.output.bits <= 32)
        return new OscillatorKernel<std::int32_t>(adc, mixer);
    return new OscillatorKernel<std::int64_t>(adc, mixer);
}

}  // namespace qddc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace qddc {

HWY_EXPORT(new_oscillator_kernel);

KernelPointer make_oscillator_kernel(const AdcDesign& adc, const MixerDesign& mixer) {
    return KernelPointer(HWY_DYNAMIC_DISPATCH(new_oscillator_kernel)(adc, mixer));
}

}  // namespace qddc
#endif
