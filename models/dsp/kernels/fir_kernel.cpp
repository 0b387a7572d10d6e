#include "dsp/kernels/output_stage.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/kernels/fir_kernel.cpp"
#include <hwy/foreach_target.h>

#include "dsp/kernels/vector_ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace qddc::HWY_NAMESPACE {
#if QDDC_HAS_BLOCKS
namespace {

/// Multiplies the low halves of the interleaved 64-bit values, so that even lanes gather I and odd lanes Q.
class FirKernel final : public KernelOf<FirKernel> {
public:
    explicit FirKernel(const FirDesign& fir)
        : channels_(fir.input.channels()),
          decimation_(fir.decimation),
          window_(round_up(fir.coefficients.size() * channels_, step)),
          taps_(zeroed<std::int64_t>(window_)),
          output_(make_output_stage(fir.sum_bits, fir.output_steps)) {
        for (std::size_t k = 0; k < fir.coefficients.size() * channels_; ++k)
            taps_[window_ - 1 - k] = fir.coefficients[k / channels_];
        reset();
    }

    template <class Value>
    std::size_t run(const Value* in, std::size_t samples, std::int64_t* out) {
        std::size_t outputs = 0;
        for (std::size_t done = 0; done < samples; done += slice) {
            const std::size_t count = std::min(slice, samples - done);
            if (line_.size() > window_ + slice) {
                oldest_ -= line_.size() - window_;
                line_.erase(line_.begin(), line_.end() - static_cast<std::ptrdiff_t>(window_));
            }
            line_.insert(line_.end(), in + done * channels_, in + (done + count) * channels_);
            outputs += filter(out + outputs * channels_);
        }
        output_->apply(out, outputs * channels_);
        return outputs;
    }

    void reset() override {
        line_.assign(window_, 0);
        oldest_ = decimation_ * channels_;
    }

    std::string name() const override { return "vector FIR"; }

private:
    static constexpr std::size_t step = hn::MaxLanes(Tag64());
    static constexpr std::size_t slice = 1024;

    std::size_t filter(std::int64_t* out) {
        const Tag64 tag;
        const hn::FixedTag<std::int64_t, 2> pair;
        const std::size_t window = window_;
        const std::size_t hop = decimation_ * channels_;
        const std::int64_t* taps = taps_.get();
        const std::int64_t* line = line_.data();
        const bool complex = channels_ == 2;
        std::size_t outputs = 0;
        std::size_t oldest = oldest_;
        for (const std::size_t end = line_.size(); oldest + window <= end; oldest += hop, ++outputs) {
            Vector64 sum = hn::Zero(tag);
            for (std::size_t k = 0; k < window; k += step) {
                sum += hn::MulEven(hn::BitCast(Tag32(), hn::LoadU(tag, line + oldest + k)),
                                   hn::BitCast(Tag32(), hn::Load(tag, taps + k)));
            }
            const auto both = sum_of_blocks(tag, sum);
            if (complex) {
                hn::StoreU(both, pair, out + 2 * outputs);
            } else {
                out[outputs] = hn::GetLane(hn::SumOfLanes(pair, both));
            }
        }
        oldest_ = oldest;
        return outputs;
    }

    std::size_t channels_;
    std::size_t decimation_;
    std::size_t window_;  ///< Values under the taps, which are padded with zeros to whole vectors.
    hwy::AlignedFreeUniquePtr<std::int64_t[]> taps_;
    std::unique_ptr<OutputStage> output_;
    std::vector<std::int64_t> line_;
    std::size_t oldest_ = 0;  ///< Where the next output's window starts in the line.
};

}  // namespace

Kernel* new_fir_kernel(const FirDesign& fir) {
    return new FirKernel(fir);
}
#else
Kernel* new_fir_kernel(const FirDesign& /*fir*/) {
    return nullptr;
}
#endif
}  // namespace qddc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace qddc {

HWY_EXPORT(new_fir_kernel);

KernelPointer make_fir_kernel(const FirDesign& fir) {
    const bool exact = fir.input.bits + (fir.input.is_signed ? 0 : 1) <= 32 && fir.sum_bits <= 64;
    return KernelPointer(exact ? HWY_DYNAMIC_DISPATCH(new_fir_kernel)(fir) : nullptr);
}

}  // namespace qddc
#endif
