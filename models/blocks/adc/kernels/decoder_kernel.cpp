#include "blocks/adc/adc.h"
#include "blocks/adc/codes.h"
#include "stage/kernels/kernel.h"

namespace qddc {
namespace {

class DecoderKernel final : public Kernel {
public:
    explicit DecoderKernel(const AdcDesign& adc)
        : coding_(adc.coding), zero_code_(adc.zero_code()), channels_(adc.output.channels()) {}

    std::size_t process(InputWords in, std::size_t samples, OutputWords out) override {
        in.visit([&](auto* codes) { out.visit([&](auto* values) { decode(codes, samples * channels_, values); }); });
        return samples;
    }

    int least_word_bits() const override { return 16; }
    void reset() override {}
    std::string name() const override { return "decoder"; }

private:
    template <class Code, class Value>
    void decode(const Code* codes, std::size_t count, Value* values) const {
        const Coding coding = coding_;
        const Sample zero = zero_code_;
        for (std::size_t k = 0; k < count; ++k) values[k] = static_cast<Value>(widen(codes[k], coding) - zero);
    }

    Coding coding_;
    Sample zero_code_;
    std::size_t channels_;
};

}  // namespace

KernelPointer AdcStage::kernel(const Meter& /*meter*/) const {
    return std::make_unique<DecoderKernel>(design);
}

}  // namespace qddc
