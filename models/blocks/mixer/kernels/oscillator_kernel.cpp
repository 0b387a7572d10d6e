#include <algorithm>

#include "blocks/mixer/kernels/mixer_kernels.h"
#include "stage/kernels/output_stage.h"
#include "stage/step_arithmetic.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "blocks/mixer/kernels/oscillator_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace qddc::HWY_NAMESPACE {
namespace {

/// Looks up a slice's factors one at a time, and then multiplies them in vectors of `Word`. While it has one simple
/// step, it rounds and fits the sums there too.
template <class Word>
class OscillatorKernel final : public KernelOf<OscillatorKernel<Word>> {
public:
    OscillatorKernel(MixerDesign mixer, int sum_bits, const Meter& meter)
        : mixer_(std::move(mixer)),
          sum_bits_(sum_bits),
          counts_(meter.overflows != nullptr),
          steps_(make_output_stage(sum_bits, steps_of(*mixer_.oscillator), 2, meter)),
          step_(simple_step(steps_of(*mixer_.oscillator))) {
        reset();
    }

    template <class Value>
    std::size_t run(const Value* in, std::size_t samples, std::int64_t* out) {
        for (std::size_t done = 0; done < samples; done += slice) {
            const std::size_t count = std::min(slice, samples - done);
            has_accumulator(mixer_) ? look_up(count) : play(count);
            mixer_.input.complex ? multiply<true>(in + 2 * done, count) : multiply<false>(in + done, count);
            if (step_) {
                fit_sums(2 * count, out + 2 * done);
            } else {
                std::copy_n(sums_, 2 * count, out + 2 * done);
                steps_->apply(out + 2 * done, 2 * count);
            }
        }
        return samples;
    }

    void adopt(const Knobs& knobs) override {
        steps_->adopt(knobs);
        step_ = simple_step(knobs.steps);
        if (!knobs.phase) return;
        const int spare_bits = 64 - knobs.phase->bits;
        phase_ = phase_of(mixer_).moved_to(*knobs.phase, phase_ >> spare_bits) << spare_bits;
        mixer_.oscillator->phase_step = knobs.phase->step;
        mixer_.oscillator->phase_offset = knobs.phase->offset;
    }

    void reset() override {
        steps_->reset();
        phase_ = has_accumulator(mixer_) ? phase_of(mixer_).first() << (64 - mixer_.oscillator->phase_bits)
                                         : mixer_.start_phase % mixer_.sequence.size();
    }

    std::string name() const override { return "vector oscillator"; }

private:
    static constexpr std::size_t slice = 256;

    std::optional<OutputStep> simple_step(const std::vector<OutputStep>& steps) const {
        const OutputStep& step = steps.front();
        const bool is_simple = steps.size() == 1 && are_plain(steps) && step.multiply == 1 && step.shift >= 0 &&
                               step.shift < sum_bits_ && step.bits > 0 && step.bits <= sum_bits_ && step.is_signed &&
                               step.overflow == Overflow::saturate && !counts_;
        return is_simple ? std::optional(step) : std::nullopt;
    }

    void look_up(std::size_t count) {
        const Factor* table = mixer_.sequence.data();
        const int fraction_bits = 64 - mixer_.oscillator->table_bits;
        const std::uint64_t step = mixer_.oscillator->phase_step << (64 - mixer_.oscillator->phase_bits);
        std::uint64_t phase = phase_;
#pragma GCC unroll 4
        for (std::size_t n = 0; n < count; ++n, phase += step) factors_[n] = table[phase >> fraction_bits];
        phase_ = phase;
    }

    void play(std::size_t count) {
        for (std::size_t n = 0; n < count; ++n) {
            factors_[n] = mixer_.sequence[phase_];
            if (++phase_ == mixer_.sequence.size()) phase_ = 0;
        }
    }

    template <bool complex, class Value>
    void multiply(const Value* HWY_RESTRICT in, std::size_t count) {
        for (std::size_t n = 0; n < count; ++n) {
            const auto i = static_cast<Word>(in[complex ? 2 * n : n]);
            const Word q = complex ? static_cast<Word>(in[2 * n + 1]) : 0;
            sums_[2 * n] = factors_[n].c * i - factors_[n].s * q;
            sums_[2 * n + 1] = factors_[n].s * i + factors_[n].c * q;
        }
    }

    void fit_sums(std::size_t count, std::int64_t* HWY_RESTRICT out) const {
        const int shift = step_->shift;
        const RoundingBias bias(step_->rounding, shift);
        const auto lowest = lowest_value<Word>(step_->bits);
        const auto highest = highest_value<Word>(step_->bits);
        for (std::size_t k = 0; k < count; ++k)
            out[k] = std::min(std::max(bias.shift(sums_[k], shift), lowest), highest);
    }

    MixerDesign mixer_;
    int sum_bits_;
    bool counts_;
    std::unique_ptr<OutputStage> steps_;
    std::optional<OutputStep> step_;
    std::uint64_t phase_ = 0;  ///< The row, or a phase of which a whole turn is 2^64.
    Factor factors_[slice];
    Word sums_[2 * slice] = {};
};

}  // namespace

Kernel* new_oscillator_kernel(const MixerDesign& mixer, int sum_bits, const Meter& meter) {
    if (sum_bits < 32) return new OscillatorKernel<std::int32_t>(mixer, sum_bits, meter);
    return new OscillatorKernel<std::int64_t>(mixer, sum_bits, meter);
}

}  // namespace qddc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace qddc {

HWY_EXPORT(new_oscillator_kernel);

KernelPointer make_oscillator_kernel(const MixerDesign& mixer, const Meter& meter) {
    const int sum_bits = mixer_sum_bits(mixer);
    if (sum_bits > 63) return nullptr;
    return KernelPointer(HWY_DYNAMIC_DISPATCH(new_oscillator_kernel)(mixer, sum_bits, meter));
}

}  // namespace qddc
#endif
