#include <algorithm>

#include "blocks/cic/kernels/routing.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "blocks/cic/kernels/plane_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace qddc::HWY_NAMESPACE {
namespace {

/// An unpruned CIC is linear, so the low bits of its input and the high ones can each go through a 16-bit kernel.
class PlaneKernel final : public KernelOf<PlaneKernel> {
public:
    PlaneKernel(KernelPointer low, KernelPointer high, int low_bits, const Routing& routing, const CicDesign& cic)
        : low_(std::move(low)),
          high_(std::move(high)),
          low_bits_(low_bits),
          in_channels_(routing.input.channels()),
          out_channels_(cic.input.channels()),
          slice_(std::size_t{64} * cic.decimation * std::max(64 / cic.decimation, 1)),
          high_results_((slice_ / cic.decimation + 1) * out_channels_) {}

    template <class Value>
    std::size_t run(const Value* in, std::size_t samples, std::int64_t* out) {
        auto* const lows = lows_.room(slice_ * in_channels_, 16).as<std::int16_t>();
        auto* const highs = highs_.room(slice_ * in_channels_, 16).as<std::int16_t>();
        const int shift = low_bits_;
        std::size_t outputs = 0;
        for (std::size_t done = 0; done < samples; done += slice_) {
            const std::size_t count = std::min(slice_, samples - done);
            split(in + done * in_channels_, count * in_channels_, lows, highs);
            std::int64_t* const sums = out + outputs * out_channels_;
            const std::size_t due = low_->process(lows, count, sums);
            high_->process(highs, count, high_results_.data());
            for (std::size_t k = 0, end = due * out_channels_; k < end; ++k)
                sums[k] += static_cast<std::int64_t>(static_cast<std::uint64_t>(high_results_[k]) << shift);
            outputs += due;
        }
        return outputs;
    }

    void reset() override {
        low_->reset();
        high_->reset();
    }

    std::string name() const override { return low_->name() + ", in two planes"; }

private:
    template <class Value>
    void split(const Value* in, std::size_t count, std::int16_t* HWY_RESTRICT lows,
               std::int16_t* HWY_RESTRICT highs) const {
        const int shift = low_bits_;
        for (std::size_t k = 0; k < count; ++k) {
            const auto v = static_cast<std::int32_t>(in[k]);
            lows[k] = static_cast<std::int16_t>(v & ((1 << shift) - 1));
            highs[k] = static_cast<std::int16_t>(v >> shift);
        }
    }

    KernelPointer low_;
    KernelPointer high_;
    int low_bits_;
    std::size_t in_channels_;
    std::size_t out_channels_;
    std::size_t slice_;
    WordBuffer lows_;
    WordBuffer highs_;
    std::vector<std::int64_t> high_results_;
};

}  // namespace

Kernel* new_plane_kernel(KernelPointer& low, KernelPointer& high, int low_bits, const Routing& routing,
                         const CicDesign& cic) {
    return new PlaneKernel(std::move(low), std::move(high), low_bits, routing, cic);
}

}  // namespace qddc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace qddc {

HWY_EXPORT(new_plane_kernel);

KernelPointer make_plane_kernel(const Routing& routing, const CicDesign& cic) {
    const int bits = routing.input.bits;
    const bool takes_codes = routing.coding == Coding::twos_complement && routing.negation == Negation::widen;
    if (!takes_codes || bits <= 16 || bits > 31 || cic.decimation < 16 || cic.accumulator_bits > 64 ||
        cic.accumulator_bits != cic.input.bits + cic_growth_bits(cic))
        return nullptr;
    const auto for_plane = [&](int plane_bits) {
        Routing narrow = routing;
        CicDesign part = cic;
        narrow.input.bits = plane_bits;
        part.input.bits -= bits - plane_bits;
        part.accumulator_bits -= bits - plane_bits;
        KernelPointer kernel = make_dot_kernel(narrow, part);
        return kernel ? std::move(kernel) : make_frame_kernel(narrow, part);
    };
    const int low_bits = bits / 2;
    KernelPointer low = for_plane(low_bits + 1);
    KernelPointer high = for_plane(bits - low_bits);
    if (!low || !high) return nullptr;
    return KernelPointer(HWY_DYNAMIC_DISPATCH(new_plane_kernel)(low, high, low_bits, routing, cic));
}

}  // namespace qddc
#endif
