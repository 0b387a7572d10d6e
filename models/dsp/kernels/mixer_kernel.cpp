#include <algorithm>

#include "design/bounds.h"
#include "design/rounding.h"
#include "dsp/kernels/kernel.h"
#include "dsp/kernels/output_stage.h"

namespace qddc {
namespace {

/// The decoder and either mixer in one loop. An oscillator's products have at most 58 bits.
class MixerKernel final : public KernelOf<MixerKernel> {
public:
    MixerKernel(const AdcDesign& adc, MixerDesign mixer) : adc_(adc), mixer_(std::move(mixer)) {
        if (mixer_.oscillator)
            output_ = make_output_stage(mixer_sum_bits(adc, mixer_), {mixer_.oscillator->output_step});
    }

    template <class Value>
    std::size_t run(const Value* in, std::size_t samples, std::int64_t* out) {
        if (mixer_.oscillator) {
            constexpr std::size_t slice = 1024;
            for (std::size_t done = 0; done < samples; done += slice) {
                const std::size_t count = std::min(slice, samples - done);
                adc_.output.complex ? multiply<true>(in + 2 * done, count, out + 2 * done)
                                    : multiply<false>(in + done, count, out + 2 * done);
                output_->apply(out + 2 * done, 2 * count);
            }
        } else {
            select(in, samples, out);
        }
        return samples;
    }

    void reset() override { position_ = 0; }
    std::string name() const override { return "mixer table"; }

private:
    template <bool complex, class Value>
    void multiply(const Value* in, std::size_t samples, std::int64_t* out) {
        const Factor* table = mixer_.sequence.data();
        const Coding coding = adc_.coding;
        const Sample zero = adc_.zero_code();
        const int fraction_bits = 64 - mixer_.oscillator->table_bits;
        const std::uint64_t step = mixer_.oscillator->phase_step << (64 - mixer_.oscillator->phase_bits);
        std::uint64_t phase = (position_ + mixer_.start_phase) * step;
        for (std::size_t n = 0; n < samples; ++n, phase += step) {
            const auto [c, s] = table[phase >> fraction_bits];
            const Sample i = widen(*in++, coding) - zero;
            const Sample q = complex ? widen(*in++, coding) - zero : 0;
            *out++ = c * i - s * q;
            *out++ = s * i + c * q;
        }
        position_ += samples;
    }

    template <class Value>
    void select(const Value* in, std::size_t samples, std::int64_t* out) {
        const Coding coding = adc_.coding;
        const Sample zero = adc_.zero_code();
        const int bits = mixer_.input.bits;
        const Negation negation = mixer_.negation;
        const bool complex_in = mixer_.input.complex;
        const bool complex_out = mixer_.output.complex;
        const Factor* table = mixer_.sequence.data();
        const std::size_t length = mixer_.sequence.size();
        std::size_t phase = (position_ + mixer_.start_phase) % length;
        for (std::size_t n = 0; n < samples; ++n, phase = phase + 1 == length ? 0 : phase + 1) {
            const auto [c, s] = table[phase];
            const Sample i = widen(*in++, coding) - zero;
            const Sample q = complex_in ? widen(*in++, coding) - zero : 0;
            const Sample i_times[] = {negate(i, bits, negation), 0, i};
            const Sample q_times[] = {complex_in ? negate(q, bits, negation) : 0, 0, q};
            *out++ = i_times[1 + c] + q_times[1 - s];
            if (complex_out) *out++ = i_times[1 + s] + q_times[1 + c];
        }
        position_ += samples;
    }

    AdcDesign adc_;
    MixerDesign mixer_;
    std::unique_ptr<OutputStage> output_;
    std::uint64_t position_ = 0;
};

}  // namespace

KernelPointer make_mixer_kernel(const Design& design) {
    MixerDesign none;
    none.sequence = {Factor{}};
    none.input = none.output = design.adc.output;
    return std::make_unique<MixerKernel>(design.adc, design.mixer.value_or(none));
}

}  // namespace qddc
