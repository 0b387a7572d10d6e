#include "blocks/cic/kernels/routing.h"
#include "blocks/cic/kernels/uint256.h"

namespace qddc {
namespace {

/// The CIC's registers in words that keep the input's scale: pruning only clears low bits, and bits above the
/// accumulator are ignored until the output.
template <class Word>
class WideKernel final : public KernelOf<WideKernel<Word>> {
public:
    WideKernel(CicDesign cic, const Meter& meter)
        : cic_(std::move(cic)),
          meter_{meter.overflows},
          steps_(cic_.output_steps),
          stages_(cic_.stages),
          channels_(cic_.input.channels()) {
        for (const int lost : cic_.pruning) {
            Word& kept = kept_.emplace_back(-1);
            for (int bit = 0; bit < lost; ++bit) kept += Word{kept};
        }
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

    void adopt(const Knobs& knobs) override { steps_.adopt(knobs); }

    void reset() override {
        integrators_.assign(channels_ * stages_, 0);
        delayed_.assign(channels_ * stages_ * cic_.differential_delay, 0);
        until_output_ = static_cast<std::size_t>(cic_.offset) + 1;
        oldest_ = 0;
        steps_.reset();
    }

    std::string name() const override { return is_longest ? "256-bit registers" : "128-bit registers"; }

private:
    static constexpr bool is_longest = std::is_same_v<Word, Uint256>;
    static constexpr std::size_t stretch = 256;

    /// As many stages at a time as the processor has registers for.
    template <class Value>
    void integrate(const Value* in, std::size_t count, Word* integrators) const {
        Word values[stretch];
        for (std::size_t n = 0; n < count; ++n) values[n] = static_cast<Word>(in[n * channels_]);
        for (std::size_t j = 0; j < stages_;) {
            const bool three_exact =
                !is_longest && j + 3 <= stages_ && cic_.pruning[j + 2] == (j == 0 ? 0 : cic_.pruning[j - 1]);
            three_exact ? pass<3>(values, count, Word(-1), integrators + j)
                        : pass<1>(values, count, kept_[j], integrators + j);
            j += three_exact ? 3 : 1;
        }
    }

    template <std::size_t stages>
    [[gnu::always_inline]] static void pass(Word* values, std::size_t count, Word kept, Word* integrators) {
        Word sums[stages];
        std::copy_n(integrators, stages, sums);
        for (std::size_t n = 0; n < count; ++n) {
            Word v = values[n] & kept;
            for (Word& sum : sums) v = sum += v;
            values[n] = v;
        }
        std::copy_n(sums, stages, integrators);
    }

    Sample comb(std::size_t channel) {
        Word v = integrators_[channel * stages_ + stages_ - 1];
        Word* delayed = &delayed_[oldest_ + channel * stages_];
        for (std::size_t j = 0; j < stages_; ++j) {
            const Word in = v & kept_[stages_ + j];
            v = in - delayed[j];
            delayed[j] = in;
        }
        const int rail = static_cast<int>(channel);
        if constexpr (is_longest) {
            return steps_.output(wrap(static_cast<WidestWord>(v) >> cic_.pruning.back(), result_bits(cic_)), rail,
                                 meter_);
        } else {
            const int spare = 128 - cic_.accumulator_bits;
            return steps_.output(static_cast<__int128_t>(v << spare) >> (spare + cic_.pruning.back()), rail, meter_);
        }
    }

    CicDesign cic_;
    Meter meter_;
    Steps<std::conditional_t<is_longest, WidestWord, __int128_t>> steps_;
    std::size_t stages_;
    std::size_t channels_;
    std::vector<Word> kept_;
    std::vector<Word> integrators_;
    std::vector<Word> delayed_;
    std::size_t until_output_ = 0;
    std::size_t oldest_ = 0;
};

}  // namespace

KernelPointer make_wide_kernel(const CicDesign& cic, const Meter& meter) {
    if (!pruning_floors(cic)) return nullptr;
    const bool fits = cic.accumulator_bits <= 128 && word_bits(result_bits(cic), cic.output_steps) <= 128;
    if (fits) return std::make_unique<WideKernel<__uint128_t>>(cic, meter);
    return std::make_unique<WideKernel<Uint256>>(cic, meter);
}

}  // namespace qddc
