#include "design/chain_plan.h"
#include "dsp/block.h"
#include "dsp/kernels/kernel.h"

namespace qddc {
namespace {

class ScalarKernel final : public KernelOf<ScalarKernel> {
public:
    ScalarKernel(const Design& design, std::size_t first, std::size_t last) : coding_(design.adc.coding) {
        auto all = make_blocks(design);
        for (std::size_t index = first; index < last; ++index) blocks_.push_back(std::move(all[index]));
        const auto plan = chain_plan(design);
        complex_in_ = plan[first == 0 ? 0 : first - 1].output.complex;
        complex_out_ = plan[last - 1].output.complex;
    }

    void reset() override {
        for (auto& block : blocks_) block->reset();
    }
    std::string name() const override { return "scalar"; }

    template <class Value>
    std::size_t run(const Value* in, std::size_t samples, std::int64_t* out) {
        std::size_t outputs = 0;
        for (std::size_t n = 0; n < samples; ++n) {
            std::optional<Iq> sample = Iq{widen(*in++, coding_), complex_in_ ? widen(*in++, coding_) : 0};
            for (auto block = blocks_.begin(); sample && block != blocks_.end(); ++block) {
                sample = (*block)->process(*sample);
            }
            if (!sample) continue;
            *out++ = sample->i;
            if (complex_out_) *out++ = sample->q;
            ++outputs;
        }
        return outputs;
    }

private:
    std::vector<std::unique_ptr<Block>> blocks_;
    Coding coding_;
    bool complex_in_;
    bool complex_out_;
};

}  // namespace

KernelPointer make_scalar_kernel(const Design& design, std::size_t first, std::size_t last) {
    return std::make_unique<ScalarKernel>(design, first, last);
}

}  // namespace qddc
