#include "blocks/mixer/kernels/factor_supply.h"
#include "blocks/mixer/kernels/mixer_kernels.h"

namespace qddc {
namespace {

/// A mixer without multipliers, whose negation has nothing to count.
class MixerKernel final : public KernelOf<MixerKernel> {
public:
    explicit MixerKernel(MixerDesign mixer) : mixer_(std::move(mixer)) {}

    template <class Value>
    std::size_t run(const Value* in, std::size_t samples, std::int64_t* out) {
        const int bits = mixer_.input.bits;
        const Negation negation = mixer_.negation;
        const bool complex_in = mixer_.input.complex;
        const bool complex_out = mixer_.output.complex;
        const Factor* table = mixer_.sequence.data();
        const std::size_t length = mixer_.sequence.size();
        std::size_t phase = (position_ + mixer_.start_phase) % length;
        for (std::size_t n = 0; n < samples; ++n, phase = phase + 1 == length ? 0 : phase + 1) {
            const auto [c, s] = table[phase];
            const Sample i = *in++;
            const Sample q = complex_in ? *in++ : 0;
            const Sample i_times[] = {negate(i, bits, negation), 0, i};
            const Sample q_times[] = {complex_in ? negate(q, bits, negation) : 0, 0, q};
            *out++ = i_times[1 + c] + q_times[1 - s];
            if (complex_out) *out++ = i_times[1 + s] + q_times[1 + c];
        }
        position_ += samples;
        return samples;
    }

    void reset() override { position_ = 0; }
    std::string name() const override { return "mixer table"; }

private:
    MixerDesign mixer_;
    std::uint64_t position_ = 0;
};

/// The sums of a general mixer, if they have at most 63 bits.
class WideOscillatorKernel final : public KernelOf<WideOscillatorKernel> {
public:
    explicit WideOscillatorKernel(const MixerDesign& mixer)
        : complex_(mixer.input.complex), factors_(mixer, FactorSupply::in_words) {}

    template <class Value>
    std::size_t run(const Value* in, std::size_t samples, std::int64_t* out) {
        for (std::size_t left = samples; left > 0;) {
            const auto [factors, count] = factors_.next(left);
            for (std::size_t n = 0; n < count; ++n) {
                const Sample c = static_cast<std::int32_t>(factors[n]);
                const Sample s = static_cast<std::int32_t>(factors[n] >> 32);
                const Sample i = *in++;
                const Sample q = complex_ ? *in++ : 0;
                *out++ = c * i - s * q;
                *out++ = s * i + c * q;
            }
            left -= count;
        }
        return samples;
    }

    void adopt(const Knobs& knobs) override { factors_.retune(*knobs.phase); }
    void reset() override { factors_.reset(); }
    std::string name() const override { return "64-bit oscillator"; }

private:
    bool complex_;
    FactorSupply factors_;
};

}  // namespace

KernelPointer MixerStage::kernel(const Meter& meter) const {
    const KernelShape shape{input.channels(), 2};
    if (design.oscillator) {
        const int bits = mixer_sum_bits(design);
        if (bits > 63) return nullptr;
        KernelPointer sums = make_oscillator_kernel(design, bits);
        if (!sums) sums = std::make_unique<WideOscillatorKernel>(design);
        return with_steps(std::move(sums), shape, bits, steps_of(*design.oscillator), meter);
    }
    if (design.negation == Negation::widen && output.complex) {
        if (auto sums = make_oscillator_kernel(design, output.bits))
            return with_steps(std::move(sums), shape, output.bits, {}, meter);
    }
    if (design.input.bits == 64) return nullptr;
    return counting_negations(std::make_unique<MixerKernel>(design), design, 0, meter);
}

}  // namespace qddc
