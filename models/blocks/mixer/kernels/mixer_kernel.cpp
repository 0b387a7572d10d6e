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

}  // namespace

KernelPointer MixerStage::kernel(const Meter& meter) const {
    if (design.oscillator) return make_oscillator_kernel(design, meter);
    if (design.input.bits == 64) return nullptr;
    return counting_negations(std::make_unique<MixerKernel>(design), design, 0, meter);
}

}  // namespace qddc
