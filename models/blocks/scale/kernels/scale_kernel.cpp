#include "blocks/scale/scale.h"
#include "stage/kernels/kernel.h"

namespace qddc {
namespace {

/// Gives its input as it is: the steps do the rest.
class CopyKernel final : public Kernel {
public:
    CopyKernel(int channels, int value_bits) : channels_(channels), value_bits_(value_bits) {}

    std::size_t process(InputWords in, std::size_t samples, OutputWords out) override {
        copy_values(in, samples * channels_, out);
        return samples;
    }

    int least_word_bits() const override { return word_for(value_bits_); }
    void reset() override {}
    std::string name() const override { return "vector scale"; }

private:
    std::size_t channels_;
    int value_bits_;
};

class MatrixKernel final : public KernelOf<MatrixKernel> {
public:
    explicit MatrixKernel(const IqMatrix& matrix) : matrix_(matrix) {}

    template <class Value>
    std::size_t run(const Value* in, std::size_t samples, std::int64_t* out) {
        const auto [a, b, c, d] = matrix_;
        for (std::size_t n = 0; n < samples; ++n) {
            out[2 * n] = a * in[2 * n] + b * in[2 * n + 1];
            out[2 * n + 1] = c * in[2 * n] + d * in[2 * n + 1];
        }
        return samples;
    }

    void reset() override {}
    std::string name() const override { return "64-bit matrix"; }

private:
    IqMatrix matrix_;
};

}  // namespace

KernelPointer ScaleStage::kernel(const Meter& meter) const {
    if (design.value_bits > 64) return nullptr;
    const int channels = input.channels();
    KernelPointer sums = std::make_unique<CopyKernel>(channels, design.value_bits);
    if (design.matrix) sums = std::make_unique<MatrixKernel>(*design.matrix);
    return with_steps(std::move(sums), {channels, channels}, design.value_bits, design.output_steps, meter);
}

}  // namespace qddc
