#include "design/chain_plan.h"
#include "dsp/block.h"
#include "dsp/kernels/kernel.h"

namespace qddc {
namespace {

class ScalarKernel final : public KernelOf<ScalarKernel> {
public:
    ScalarKernel(const Design& design, std::size_t block)
        : block_(std::move(make_blocks(design)[block])), coding_(design.adc.coding) {
        const auto plan = chain_plan(design);
        complex_in_ = plan[block == 0 ? 0 : block - 1].output.complex;
        complex_out_ = plan[block].output.complex;
    }

    void reset() override { block_->reset(); }
    std::string name() const override { return "scalar"; }

    template <class Value>
    std::size_t run(const Value* in, std::size_t samples, std::int64_t* out) {
        std::size_t outputs = 0;
        for (std::size_t n = 0; n < samples; ++n) {
            const auto sample = block_->process({widen(*in++, coding_), complex_in_ ? widen(*in++, coding_) : 0});
            if (!sample) continue;
            *out++ = sample->i;
            if (complex_out_) *out++ = sample->q;
            ++outputs;
        }
        return outputs;
    }

private:
    std::unique_ptr<Block> block_;
    Coding coding_;
    bool complex_in_;
    bool complex_out_;
};

}  // namespace

KernelPointer make_scalar_kernel(const Design& design, std::size_t block) {
    return std::make_unique<ScalarKernel>(design, block);
}

}  // namespace qddc
