#include "blocks/fir/kernels/fir_kernels.h"

namespace qddc {
namespace {

KernelPointer completed(Sums sums, const FirDesign& fir, int input_channels, const Meter& meter) {
    const int channels = fir.input.channels();
    return with_steps(with_offset(std::move(sums.kernel), rate_of(fir), fir.offset(), channels),
                      {input_channels, channels, rate_of(fir).ratio()}, sums.bits, fir.output_steps, meter);
}

}  // namespace

KernelPointer make_routed_fir_kernel(const FirDesign& fir, const SampleFormat& input,
                                     std::vector<LinearFilter::Route> routes, const Meter& meter) {
    const Rate rate = filter_rate(fir.interpolation, fir.decimation, aligned_offset(fir.offset(), fir.decimation));
    return completed(make_polyphase_kernel({fir.coefficients, rate, signed_bits(input), input.channels(),
                                            fir.input.channels(), fir.sum_bits, std::move(routes)}),
                     fir, input.channels(), meter);
}

KernelPointer FirStage::kernel(const Meter& meter) const {
    if (!is_linear(design)) {
        return with_steps(make_tree_kernel(design, meter), {input.channels(), input.channels(), rate.ratio()},
                          design.sum_bits, design.output_steps, meter);
    }
    if (auto kernel = make_routed_fir_kernel(design, input, {}, meter)) return kernel;
    return completed({make_fir_dot_kernel(design), design.sum_bits}, design, input.channels(), meter);
}

}  // namespace qddc
