#include <algorithm>

#include "design/chain_plan.h"
#include "dsp/kernels/kernel.h"

namespace qddc {
namespace {

/// Samples that go through one kernel before the next takes them, so that they stay in the cache.
constexpr std::size_t slice_samples = 16384;

class Series final : public KernelOf<Series> {
public:
    Series(KernelPointer first, KernelPointer second, std::size_t input_channels, std::size_t output_channels)
        : first_(std::move(first)),
          second_(std::move(second)),
          input_channels_(input_channels),
          output_channels_(output_channels) {}

    template <class Value>
    std::size_t run(const Value* in, std::size_t samples, std::int64_t* out) {
        between_.resize(std::max(between_.size(), 2 * std::min(samples, slice_samples)));
        std::size_t outputs = 0;
        for (std::size_t done = 0; done < samples; done += slice_samples) {
            const std::size_t count =
                first_->process(in + done * input_channels_, std::min(slice_samples, samples - done), between_.data());
            outputs += second_->process(between_.data(), count, out + outputs * output_channels_);
        }
        return outputs;
    }

    void reset() override {
        first_->reset();
        second_->reset();
    }
    std::string name() const override { return first_->name() + ", then " + second_->name(); }

private:
    KernelPointer first_;
    KernelPointer second_;
    std::size_t input_channels_;
    std::size_t output_channels_;
    std::vector<std::int64_t> between_;
};

/// An offset of R or more withholds the first results. A negative one puts zeros before them, and gives each late.
class Offset final : public KernelOf<Offset> {
public:
    Offset(KernelPointer kernel, const CicDesign& cic)
        : kernel_(std::move(kernel)),
          triggers_(plan_of(cic).triggers),
          channels_(cic.output.channels()),
          zeros_(cic.offset < 0 ? (triggers_.period - 1 + static_cast<std::size_t>(-cic.offset)) / triggers_.period
                                : 0) {
        reset();
    }

    template <class Value>
    std::size_t run(const Value* in, std::size_t samples, std::int64_t* out) {
        results_.resize(std::max(results_.size(), (held_ + samples / triggers_.period + 1) * channels_));
        held_ += kernel_->process(in, samples, results_.data() + held_ * channels_);
        const std::size_t due = triggers_.among(inputs_ + samples) - triggers_.among(inputs_);
        inputs_ += samples;
        if (due == 0) return 0;
        std::copy_n(results_.data() + next_ * channels_, due * channels_, out);
        next_ += due;
        if (2 * next_ >= held_) {
            std::copy(results_.data() + next_ * channels_, results_.data() + held_ * channels_, results_.data());
            held_ -= next_;
            next_ = 0;
        }
        return due;
    }

    void reset() override {
        kernel_->reset();
        results_.assign(zeros_ * channels_, 0);
        held_ = zeros_;
        next_ = triggers_.first / triggers_.period;
        inputs_ = 0;
    }
    std::string name() const override { return kernel_->name(); }

private:
    KernelPointer kernel_;
    Triggers triggers_;
    std::size_t channels_;
    std::size_t zeros_;
    std::vector<std::int64_t> results_;
    std::size_t held_ = 0;
    std::size_t next_ = 0;  ///< The held result that is output next.
    std::uint64_t inputs_ = 0;
};

}  // namespace

KernelPointer in_series(KernelPointer first, KernelPointer second, std::size_t input_channels,
                        std::size_t output_channels) {
    return std::make_unique<Series>(std::move(first), std::move(second), input_channels, output_channels);
}

KernelPointer with_offset(KernelPointer kernel, const CicDesign& cic) {
    return std::make_unique<Offset>(std::move(kernel), cic);
}

}  // namespace qddc
