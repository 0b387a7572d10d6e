#include "dsp/stream_kernel.h"

#include <algorithm>
#include <tuple>

namespace qddc {
namespace {

/// Copies `count` samples of `channels` values each, which lie `from_stride` and `to_stride` values apart.
template <class Value>
void copy_samples(const Value* from, std::size_t from_stride, std::size_t count, int channels, Value* to,
                  std::size_t to_stride) {
    if (channels == 1) {
        for (std::size_t n = 0; n < count; ++n) to[n * to_stride] = from[n * from_stride];
    } else {
        for (std::size_t n = 0; n < count; ++n) std::copy_n(from + n * from_stride, 2, to + n * to_stride);
    }
}

class StreamKernel final : public KernelOf<StreamKernel> {
public:
    StreamKernel(std::vector<KernelPointer> kernels, const SampleFormat& input, const SampleFormat& output,
                 const Triggers& triggers)
        : kernels_(std::move(kernels)),
          input_(input),
          output_(output),
          triggers_(triggers),
          coming_(triggers),
          slice_(static_cast<std::size_t>(std::max(slice_frames / std::max(triggers.ratio(), 1.0), 1.0))) {}

    template <class Value>
    std::size_t run(const Value* in, std::size_t samples, std::int64_t* out) {
        auto& own = std::get<std::vector<Value>>(inputs_);
        std::size_t outputs = 0;
        for (std::size_t done = 0; done < samples; done += slice_) {
            const std::size_t count = std::min(slice_, samples - done);
            const std::size_t due = coming_.advance(count);
            own.resize(std::max(own.size(), count * input_.channels()));
            results_.resize(std::max(results_.size(), due * output_.channels()));
            for (std::size_t stream = 0; stream < kernels_.size(); ++stream) {
                const Value* values = in + done * input_.values();
                if (input_.streams > 1) {
                    copy_samples(values + stream * input_.channels(), input_.values(), count, input_.channels(),
                                 own.data(), input_.channels());
                    values = own.data();
                }
                kernels_[stream]->process(values, count, results_.data());
                copy_samples(results_.data(), output_.channels(), due, output_.channels(),
                             out + outputs * output_.values() + stream * output_.channels(), output_.values());
            }
            outputs += due;
        }
        return outputs;
    }

    void reset() override {
        for (auto& kernel : kernels_) kernel->reset();
        coming_ = triggers_;
    }

    std::string name() const override { return kernels_[0]->name() + ", for each stream"; }

private:
    static constexpr double slice_frames = 8192;

    std::vector<KernelPointer> kernels_;
    SampleFormat input_;
    SampleFormat output_;
    Triggers triggers_;
    Triggers coming_;
    std::size_t slice_;
    std::tuple<std::vector<std::int16_t>, std::vector<std::int64_t>> inputs_;
    std::vector<std::int64_t> results_;
};

}  // namespace

KernelPointer side_by_side(std::vector<KernelPointer> kernels, const SampleFormat& input, const SampleFormat& output,
                           const Triggers& triggers) {
    return std::make_unique<StreamKernel>(std::move(kernels), input, output, triggers);
}

}  // namespace qddc
