#include "stage/kernels/kernel.h"

namespace qddc {
namespace {

class ScalarKernel final : public KernelOf<ScalarKernel> {
public:
    ScalarKernel(std::unique_ptr<Block> block, bool complex_in, bool complex_out)
        : fresh_(std::move(block)), block_(fresh_->clone()), complex_in_(complex_in), complex_out_(complex_out) {}

    template <class Value>
    std::size_t run(const Value* in, std::size_t samples, std::int64_t* out) {
        std::size_t outputs = 0;
        for (std::size_t n = 0; n < samples; ++n) {
            results_.clear();
            block_->process({*in++, complex_in_ ? *in++ : 0}, results_);
            for (const auto [i, q] : results_) {
                *out++ = i;
                if (complex_out_) *out++ = q;
            }
            outputs += results_.size();
        }
        return outputs;
    }

    void adopt(const Knobs& knobs) override { block_->adopt(knobs); }
    void reset() override { block_ = fresh_->clone(); }
    std::string name() const override { return "scalar"; }

private:
    std::unique_ptr<Block> fresh_;
    std::unique_ptr<Block> block_;
    bool complex_in_;
    bool complex_out_;
    Samples results_;
};

}  // namespace

KernelPointer make_scalar_kernel(std::unique_ptr<Block> block, int input_channels, int output_channels) {
    return std::make_unique<ScalarKernel>(std::move(block), input_channels == 2, output_channels == 2);
}

}  // namespace qddc
