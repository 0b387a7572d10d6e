#include <algorithm>
#include <climits>
#include <cmath>

#include "stage/format.h"
#include "stage/kernels/kernel.h"
#include "stage/kernels/output_stage.h"
#include "stage/step_arithmetic.h"

namespace qddc {
namespace {

/// The inputs that give about `outputs` outputs. Values go from one kernel to the next in such slices, so that they
/// stay in the cache. An interpolator gets enough inputs to fill its vectors, unless they give very many outputs.
std::size_t slice_for(std::size_t outputs, double ratio) {
    const double inputs = static_cast<double>(outputs) / ratio;
    if (ratio <= 1) return static_cast<std::size_t>(std::llround(std::min(inputs, 0x1p40)));
    return std::size_t{1} << std::ilogb(std::max({inputs, std::min(256.0, 65536 / ratio), 1.0}));
}

class Series final : public Kernel {
public:
    Series(KernelPointer first, const Triggers& triggers, const SampleFormat& between, KernelPointer second,
           int input_values, int output_values)
        : first_(std::move(first)),
          second_(std::move(second)),
          triggers_(triggers),
          coming_(triggers),
          word_bits_(std::max(word_for(signed_bits(between)), first_->least_word_bits())),
          slice_(slice_for(8 * slice_bytes / word_bits_ / between.values(), triggers.ratio())),
          input_values_(input_values),
          between_values_(between.values()),
          output_values_(output_values) {}

    std::size_t process(InputWords in, std::size_t samples, OutputWords out) override {
        std::size_t outputs = 0;
        for (std::size_t done = 0; done < samples; done += slice_) {
            const std::size_t count = std::min(slice_, samples - done);
            const std::size_t due = coming_.advance(count);
            const OutputWords between = between_.room(due * between_values_, word_bits_);
            first_->process(in + done * input_values_, count, between);
            if (due > 0) outputs += second_->process(between, due, out + outputs * output_values_);
        }
        return outputs;
    }

    int least_word_bits() const override { return second_->least_word_bits(); }
    void adopt(const Knobs& knobs) override { second_->adopt(knobs); }

    void reset() override {
        first_->reset();
        second_->reset();
        coming_ = triggers_;
    }

    std::string name() const override { return first_->name() + ", then " + second_->name(); }

private:
    static constexpr std::size_t slice_bytes = 32768;

    KernelPointer first_;
    KernelPointer second_;
    Triggers triggers_;
    Triggers coming_;
    int word_bits_;
    std::size_t slice_;
    std::size_t input_values_;
    std::size_t between_values_;
    std::size_t output_values_;
    WordBuffer between_;
};

class Stepped final : public Kernel {
public:
    Stepped(KernelPointer kernel, const KernelShape& shape, int value_bits, std::vector<OutputStep> steps,
            const Meter& meter)
        : kernel_(std::move(kernel)),
          shape_(shape),
          value_bits_(value_bits),
          steps_(std::move(steps)),
          meter_(meter),
          slice_(slice_for(slice_values / shape.output_channels, shape.ratio)) {
        choose_route();
    }

    std::size_t process(InputWords in, std::size_t samples, OutputWords out) override {
        if (out.bits() >= direct_word_bits_) return kernel_->process(in, samples, out);
        const auto most = static_cast<std::size_t>(static_cast<double>(std::min(samples, slice_)) * shape_.ratio) + 2;
        const OutputWords sums = sums_.room(most * shape_.output_channels, route_->word_bits());
        std::size_t outputs = 0;
        for (std::size_t done = 0; done < samples; done += slice_) {
            const std::size_t count =
                kernel_->process(in + done * shape_.input_channels, std::min(slice_, samples - done), sums);
            if (count > 0) route_->apply(sums, count * shape_.output_channels, out + outputs * shape_.output_channels);
            outputs += count;
        }
        return outputs;
    }

    int least_word_bits() const override { return 16; }

    void adopt(const Knobs& knobs) override {
        if (knobs.phase) kernel_->adopt(knobs);
        adopt_steps(steps_, knobs);
        feeds_back(steps_) ? route_->adopt(knobs) : choose_route();
    }

    void reset() override {
        kernel_->reset();
        route_->reset();
    }

    std::string name() const override { return kernel_->name(); }

private:
    static constexpr std::size_t slice_values = 2048;

    void choose_route() {
        const int word_bits = kernel_->least_word_bits();
        const int coarse_bits = kernel_->coarse_bits();
        route_ = make_output_stage(value_bits_, steps_, shape_.output_channels, meter_,
                                   word_bits <= 32 ? std::optional(coarse_bits) : std::nullopt);
        direct_word_bits_ = !change_nothing(value_bits_, steps_) ? INT_MAX : coarse_bits > 0 ? 64 : word_bits;
    }

    KernelPointer kernel_;
    KernelShape shape_;
    int value_bits_;
    std::vector<OutputStep> steps_;
    Meter meter_;
    std::size_t slice_;
    std::unique_ptr<OutputStage> route_;
    int direct_word_bits_ = 0;  ///< Into words of at least this width, the kernel can write the output itself.
    WordBuffer sums_;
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

KernelPointer in_series(KernelPointer first, const Triggers& triggers, const SampleFormat& between,
                        KernelPointer second, int input_values, int output_values) {
    return std::make_unique<Series>(std::move(first), triggers, between, std::move(second), input_values,
                                    output_values);
}

KernelPointer with_steps(KernelPointer kernel, const KernelShape& shape, int value_bits,
                         const std::vector<OutputStep>& steps, const Meter& meter) {
    if (!kernel) return kernel;
    return std::make_unique<Stepped>(std::move(kernel), shape, value_bits, steps, meter);
}

KernelPointer with_offset(KernelPointer kernel, const Rate& rate, std::int64_t offset, int channels) {
    if (!kernel || aligned_offset(offset, static_cast<std::int64_t>(rate.down)) == offset) return kernel;
    return std::make_unique<Offset>(std::move(kernel), rate, offset, channels);
}

}  // namespace qddc
