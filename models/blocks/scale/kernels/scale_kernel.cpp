#include <algorithm>

#include "blocks/scale/scale.h"

namespace qddc {
namespace {

class MatrixKernel final : public KernelOf<MatrixKernel> {
public:
    MatrixKernel(const std::optional<IqMatrix>& matrix, int channels) : matrix_(matrix), channels_(channels) {}

    template <class Value>
    std::size_t run(const Value* in, std::size_t samples, std::int64_t* out) {
        if (!matrix_) {
            std::copy_n(in, samples * channels_, out);
            return samples;
        }
        const auto [a, b, c, d] = *matrix_;
        for (std::size_t n = 0; n < samples; ++n) {
            out[2 * n] = a * in[2 * n] + b * in[2 * n + 1];
            out[2 * n + 1] = c * in[2 * n] + d * in[2 * n + 1];
        }
        return samples;
    }

    void reset() override {}
    std::string name() const override { return "vector scale"; }

private:
    std::optional<IqMatrix> matrix_;
    std::size_t channels_;
};

}  // namespace

KernelPointer ScaleStage::kernel(const Meter& meter) const {
    if (design.value_bits > 64) return nullptr;
    return with_steps(std::make_unique<MatrixKernel>(design.matrix, input.channels()), design.value_bits,
                      design.output_steps, input.channels(), meter);
}

}  // namespace qddc
