#include <algorithm>

#include "stage/kernels/kernel.h"
#include "stage/kernels/output_stage.h"
#include "stage/knobs.h"

namespace qddc {
namespace {

/// Samples that go through one kernel before the next takes them, so that they stay in the cache.
constexpr double slice_samples = 16384;

class Series final : public KernelOf<Series> {
public:
    Series(KernelPointer first, double ratio, KernelPointer second, int input_channels, int output_channels)
        : first_(std::move(first)),
          second_(std::move(second)),
          ratio_(std::max(ratio, 1.0)),
          slice_(static_cast<std::size_t>(std::max(slice_samples / ratio_, 1.0))),
          input_channels_(input_channels),
          output_channels_(output_channels) {}

    template <class Value>
    std::size_t run(const Value* in, std::size_t samples, std::int64_t* out) {
        const auto most = static_cast<std::size_t>(static_cast<double>(std::min(samples, slice_)) * ratio_) + 2;
        between_.resize(std::max(between_.size(), 2 * most));
        std::size_t outputs = 0;
        for (std::size_t done = 0; done < samples; done += slice_) {
            const std::size_t count =
                first_->process(in + done * input_channels_, std::min(slice_, samples - done), between_.data());
            outputs += second_->process(between_.data(), count, out + outputs * output_channels_);
        }
        return outputs;
    }

    void adopt(const Knobs& knobs) override { second_->adopt(knobs); }

    void reset() override {
        first_->reset();
        second_->reset();
    }

    std::string name() const override { return first_->name() + ", then " + second_->name(); }

private:
    KernelPointer first_;
    KernelPointer second_;
    double ratio_;
    std::size_t slice_;
    std::size_t input_channels_;
    std::size_t output_channels_;
    std::vector<std::int64_t> between_;
};

class Stepped final : public KernelOf<Stepped> {
public:
    Stepped(KernelPointer kernel, std::unique_ptr<OutputStage> steps, int channels)
        : kernel_(std::move(kernel)), steps_(std::move(steps)), channels_(channels) {}

    template <class Value>
    std::size_t run(const Value* in, std::size_t samples, std::int64_t* out) {
        const std::size_t outputs = kernel_->process(in, samples, out);
        if (outputs > 0) steps_->apply(out, outputs * channels_);
        return outputs;
    }

    void adopt(const Knobs& knobs) override {
        if (knobs.phase) kernel_->adopt(knobs);
        steps_->adopt(knobs);
    }

    void reset() override {
        kernel_->reset();
        steps_->reset();
    }

    std::string name() const override { return kernel_->name(); }

private:
    KernelPointer kernel_;
    std::unique_ptr<OutputStage> steps_;
    std::size_t channels_;
};

/// An offset of a period or more withholds the first results. A negative one puts zeros before them, and gives each
/// late.
class Offset final : public KernelOf<Offset> {
public:
    Offset(KernelPointer kernel, const Rate& rate, std::int64_t offset, int channels)
        : kernel_(std::move(kernel)),
          rate_(rate),
          channels_(channels),
          zeros_(offset < 0 ? ceil_ratio<std::size_t>(-offset, rate.down) : 0) {
        reset();
    }

    template <class Value>
    std::size_t run(const Value* in, std::size_t samples, std::int64_t* out) {
        results_.resize(std::max(results_.size(), (held_ + samples * rate_.up / rate_.down + 1) * channels_));
        held_ += kernel_->process(in, samples, results_.data() + held_ * channels_);
        const std::size_t due = coming_.advance(samples);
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

    /// Where it holds results back, any steps must come after it.
    void adopt(const Knobs& knobs) override { zeros_ == 0 ? kernel_->adopt(knobs) : Kernel::adopt(knobs); }

    void reset() override {
        kernel_->reset();
        results_.assign(zeros_ * channels_, 0);
        held_ = zeros_;
        next_ = rate_.phase / rate_.down;
        coming_ = rate_;
    }

    std::string name() const override { return kernel_->name(); }

private:
    KernelPointer kernel_;
    Rate rate_;
    Rate coming_;
    std::size_t channels_;
    std::size_t zeros_;
    std::vector<std::int64_t> results_;
    std::size_t held_ = 0;
    std::size_t next_ = 0;  ///< The held result that is output next.
};

class Delayed final : public KernelOf<Delayed> {
public:
    Delayed(KernelPointer kernel, std::size_t samples, int channels)
        : kernel_(std::move(kernel)), channels_(channels), line_(samples * channels_) {}

    template <class Value>
    std::size_t run(const Value* in, std::size_t samples, std::int64_t* out) {
        late_.assign(in, in + samples * channels_);
        for (std::int64_t& value : late_) {
            std::swap(value, line_[oldest_]);
            if (++oldest_ == line_.size()) oldest_ = 0;
        }
        return kernel_->process(late_.data(), samples, out);
    }

    void adopt(const Knobs& knobs) override { kernel_->adopt(knobs); }

    void reset() override {
        kernel_->reset();
        std::fill(line_.begin(), line_.end(), 0);
    }

    std::string name() const override { return kernel_->name(); }

private:
    KernelPointer kernel_;
    std::size_t channels_;
    std::vector<std::int64_t> line_;
    std::size_t oldest_ = 0;
    std::vector<std::int64_t> late_;
};

}  // namespace

KernelPointer with_input_delay(KernelPointer kernel, std::size_t samples, int channels) {
    if (!kernel || samples == 0) return kernel;
    return std::make_unique<Delayed>(std::move(kernel), samples, channels);
}

KernelPointer in_series(KernelPointer first, double ratio, KernelPointer second, int input_channels,
                        int output_channels) {
    return std::make_unique<Series>(std::move(first), ratio, std::move(second), input_channels, output_channels);
}

KernelPointer with_steps(KernelPointer kernel, int value_bits, const std::vector<OutputStep>& steps, int channels,
                         const Meter& meter) {
    if (!kernel) return kernel;
    return std::make_unique<Stepped>(std::move(kernel), make_output_stage(value_bits, steps, channels, meter),
                                     channels);
}

KernelPointer with_offset(KernelPointer kernel, const Rate& rate, std::int64_t offset, int channels) {
    if (!kernel || aligned_offset(offset, static_cast<std::int64_t>(rate.down)) == offset) return kernel;
    return std::make_unique<Offset>(std::move(kernel), rate, offset, channels);
}

}  // namespace qddc
