#include "dsp/kernels/kernel.h"
#include "dsp/word.h"

namespace qddc {
namespace {

/// The CIC's registers in 128-bit words that keep the input's scale: pruning only clears low bits, and bits above the
/// accumulator are ignored until the output.
class WideKernel final : public KernelOf<WideKernel> {
public:
    explicit WideKernel(CicDesign cic) : cic_(std::move(cic)), stages_(cic_.stages), channels_(cic_.input.channels()) {
        for (const int lost : cic_.pruning) kept_.push_back(~Word{0} << lost);
        reset();
    }

    template <class Value>
    std::size_t run(const Value* in, std::size_t samples, std::int64_t* out) {
        std::size_t outputs = 0;
        while (samples > 0) {
            const std::size_t count = std::min({samples, until_output_, stretch});
            for (std::size_t channel = 0; channel < channels_; ++channel)
                integrate(in + channel, count, &integrators_[channel * stages_]);
            in += count * channels_;
            samples -= count;
            if ((until_output_ -= count) > 0) continue;
            for (std::size_t channel = 0; channel < channels_; ++channel) *out++ = comb(channel);
            oldest_ = (oldest_ + channels_ * stages_) % delayed_.size();
            until_output_ = static_cast<std::size_t>(cic_.decimation);
            ++outputs;
        }
        return outputs;
    }

    void reset() override {
        integrators_.assign(channels_ * stages_, 0);
        delayed_.assign(channels_ * stages_ * cic_.differential_delay, 0);
        until_output_ = static_cast<std::size_t>(cic_.offset) + 1;
        oldest_ = 0;
    }

    std::string name() const override { return "128-bit registers"; }

private:
    using Word = __uint128_t;
    static constexpr std::size_t stretch = 256;

    /// A stage at a time, so that its sum stays in the processor's registers.
    template <class Value>
    void integrate(const Value* in, std::size_t count, Word* integrators) const {
        Word values[stretch];
        for (std::size_t n = 0; n < count; ++n) values[n] = static_cast<Word>(in[n * channels_]);
        for (std::size_t j = 0; j < stages_; ++j) {
            const Word kept = kept_[j];
            Word sum = integrators[j];
            for (std::size_t n = 0; n < count; ++n) values[n] = sum += values[n] & kept;
            integrators[j] = sum;
        }
    }

    Sample comb(std::size_t channel) {
        Word v = integrators_[channel * stages_ + stages_ - 1];
        Word* delayed = &delayed_[oldest_ + channel * stages_];
        for (std::size_t j = 0; j < stages_; ++j) {
            const Word in = v & kept_[stages_ + j];
            v = in - delayed[j];
            delayed[j] = in;
        }
        const int spare = 128 - cic_.accumulator_bits;
        return apply_steps(static_cast<__int128_t>(v << spare) >> (spare + cic_.pruning.back()), cic_.output_steps);
    }

    CicDesign cic_;
    std::size_t stages_;
    std::size_t channels_;
    std::vector<Word> kept_;
    std::vector<Word> integrators_;
    std::vector<Word> delayed_;
    std::size_t until_output_ = 0;
    std::size_t oldest_ = 0;
};

}  // namespace

KernelPointer make_wide_kernel(const CicDesign& cic) {
    const bool floors = pruning_floors(cic);
    const bool fits =
        cic.accumulator_bits <= 128 && word_bits(cic.stage_bits(2 * cic.stages - 1), cic.output_steps) <= 128;
    return floors && fits ? std::make_unique<WideKernel>(cic) : nullptr;
}

}  // namespace qddc
