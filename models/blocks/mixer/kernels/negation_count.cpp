#include <algorithm>

#include "blocks/mixer/kernels/mixer_kernels.h"

namespace qddc {
namespace {

class NegationCount final : public KernelOf<NegationCount> {
public:
    NegationCount(KernelPointer kernel, const MixerDesign& mixer, Sample zero_code, std::uint64_t& count)
        : kernel_(std::move(kernel)),
          lowest_(lowest_value<Sample>(mixer.input.bits) + zero_code),
          channels_(mixer.input.channels()),
          count_(count) {
        for (std::size_t n = 0; n < mixer.sequence.size(); ++n) {
            const auto [c, s] = mixer.sequence[(n + mixer.start_phase) % mixer.sequence.size()];
            negations_.push_back((c < 0 ? 1 : 0) + (s < 0 ? 1 : 0));
            if (mixer.input.complex) negations_.push_back((c < 0 ? 1 : 0) + (s > 0 ? 1 : 0));
        }
    }

    template <class Value>
    std::size_t run(const Value* in, std::size_t samples, std::int64_t* out) {
        const std::size_t values = samples * channels_;
        const auto lowest = static_cast<Value>(lowest_);
        // The lowest value is rare, and a search without an early exit is one that the compiler vectorises.
        Value found = 0;
        for (std::size_t k = 0; k < values; ++k) found |= in[k] == lowest ? 1 : 0;
        for (std::size_t k = 0; found != 0 && k < values; ++k) {
            if (in[k] == lowest) count_ += negations_[(position_ + k) % negations_.size()];
        }
        position_ += values;
        return kernel_->process(in, samples, out);
    }

    void adopt(const Knobs& knobs) override { kernel_->adopt(knobs); }

    void reset() override {
        kernel_->reset();
        position_ = 0;
    }

    std::string name() const override { return kernel_->name(); }

private:
    KernelPointer kernel_;
    Sample lowest_;
    std::size_t channels_;
    std::vector<unsigned> negations_;  ///< Of each input value, cyclically.
    std::uint64_t& count_;
    std::uint64_t position_ = 0;
};

}  // namespace

KernelPointer counting_negations(KernelPointer kernel, const MixerDesign& mixer, Sample zero_code, const Meter& meter) {
    const bool wraps = mixer.negation == Negation::wrap;
    if (meter.overflows == nullptr || !(wraps || mixer.negation == Negation::saturate)) return kernel;
    return std::make_unique<NegationCount>(std::move(kernel), mixer, zero_code,
                                           wraps ? meter.overflows->wrapped : meter.overflows->saturated);
}

}  // namespace qddc
