#include "blocks/adc/adc.h"
#include "blocks/adc/codes.h"

namespace qddc {
namespace {

class DecoderKernel final : public KernelOf<DecoderKernel> {
public:
    explicit DecoderKernel(const AdcDesign& adc)
        : coding_(adc.coding), zero_code_(adc.zero_code()), channels_(adc.output.channels()) {}

    template <class Value>
    std::size_t run(const Value* in, std::size_t samples, std::int64_t* out) {
        const Coding coding = coding_;
        const Sample zero = zero_code_;
        for (std::size_t k = 0, values = samples * channels_; k < values; ++k) out[k] = widen(in[k], coding) - zero;
        return samples;
    }

    void reset() override {}
    std::string name() const override { return "decoder"; }

private:
    Coding coding_;
    Sample zero_code_;
    std::size_t channels_;
};

}  // namespace

KernelPointer AdcStage::kernel(const Meter& /*meter*/) const {
    return std::make_unique<DecoderKernel>(design);
}

}  // namespace qddc
