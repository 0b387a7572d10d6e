#include <algorithm>
#include <utility>

#include "blocks/cic/kernels/routing.h"

namespace qddc {
namespace {

/// Works modulo 2^64, and wraps only the result. The first integrator changes only with an input, since the rest of
/// what it adds are stuffed zeros.
template <std::size_t stages>
class InterpolatorKernel final : public KernelOf<InterpolatorKernel<stages>> {
public:
    explicit InterpolatorKernel(const CicDesign& cic)
        : ratio_(cic.interpolation),
          delay_(cic.differential_delay),
          spare_bits_(64 - cic.accumulator_bits),
          rails_(cic.input.channels()) {}

    template <class Value>
    std::size_t run(const Value* in, std::size_t samples, std::int64_t* out) {
        for (std::size_t rail = 0; rail < rails_.size(); ++rail) filter(rails_[rail], in + rail, samples, out + rail);
        return samples * ratio_;
    }

    void reset() override { std::fill(rails_.begin(), rails_.end(), Rail{}); }
    std::string name() const override { return "64-bit interpolator"; }

private:
    using Words = std::array<std::uint64_t, stages>;

    struct Rail {
        std::array<Words, 8> delayed{};
        std::size_t oldest = 0;
        Words sums{};
    };

    template <class Value>
    void filter(Rail& rail, const Value* in, std::size_t samples, std::int64_t* out) const {
        const std::size_t stride = rails_.size();
        const std::size_t ratio = ratio_;
        const int spare_bits = spare_bits_;
        Words sums = rail.sums;
        for (std::size_t n = 0; n < samples; ++n) {
            auto v = static_cast<std::uint64_t>(in[n * stride]);
            for (std::uint64_t& earlier : rail.delayed[rail.oldest]) v -= std::exchange(earlier, v);
            if (++rail.oldest == delay_) rail.oldest = 0;
            sums[0] += v;
            for (std::size_t k = 0; k < ratio; ++k, out += stride) {
                for (std::size_t j = 1; j < stages; ++j) sums[j] += sums[j - 1];
                *out = static_cast<std::int64_t>(sums.back() << spare_bits) >> spare_bits;
            }
        }
        rail.sums = sums;
    }

    std::size_t ratio_;
    std::size_t delay_;
    int spare_bits_;
    std::vector<Rail> rails_;
};

template <std::size_t stages>
KernelPointer with_stages(const CicDesign& cic) {
    if (cic.stages == stages) return std::make_unique<InterpolatorKernel<stages>>(cic);
    if constexpr (stages > 1) return with_stages<stages - 1>(cic);
    return nullptr;
}

}  // namespace

KernelPointer make_interpolator_kernel(const CicDesign& cic) {
    return cic.accumulator_bits <= 64 ? with_stages<12>(cic) : nullptr;
}

}  // namespace qddc
