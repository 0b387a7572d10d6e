#include "blocks/cic/kernels/routing.h"
#include "stage/kernels/linear_filter.h"
#include "stage/step_arithmetic.h"

namespace qddc {
namespace {

KernelPointer direct_kernel(const Routing& routing, const CicDesign& cic) {
    for (const auto make : {make_dot_kernel, make_frame_kernel, make_plane_kernel, make_segment_kernel}) {
        if (auto kernel = make(routing, cic)) return kernel;
    }
    return nullptr;
}

/// An interpolator that cannot wrap is a filter of N * M taps for each phase.
KernelPointer interpolator_kernel(const CicDesign& cic) {
    const int exact_bits = cic.input.bits + cic_growth_bits(cic);
    if (cic.accumulator_bits == exact_bits && exact_bits <= 48 && cic.interpolation <= 512) {
        const int channels = cic.input.channels();
        Sums sums = make_polyphase_kernel(
            {cic_impulse_response(cic), rate_of(cic), cic.input.bits, channels, channels, exact_bits});
        if (sums.kernel && sums.bits == exact_bits) return std::move(sums.kernel);
    }
    return make_interpolator_kernel(cic);
}

/// An unpruned CIC that decimates by `factor` * r is an exact one that decimates by `factor`, and then one by r.
std::pair<CicDesign, CicDesign> factored(const CicDesign& cic, int factor) {
    CicDesign early = cic;
    early.decimation = factor;
    early.differential_delay = 1;
    early.offset = cic.offset % factor;
    early.accumulator_bits = early.output.bits = cic.input.bits + cic_growth_bits(early);
    early.output.is_signed = true;

    CicDesign late = cic;
    late.input = early.output;
    late.decimation = cic.decimation / factor;
    late.offset = cic.offset / factor;
    return {early, late};
}

/// Leaves the slowest route a fraction of the samples.
KernelPointer factored_kernel(const Routing& routing, const CicDesign& cic, const Meter& meter, int least_factor) {
    for (int factor = std::min(cic.decimation / 2, 2048); factor >= least_factor && cic.pruning.back() == 0; --factor) {
        if (cic.decimation % factor != 0) continue;
        const auto [early, late] = factored(cic, factor);
        if (auto kernel = direct_kernel(routing, early)) {
            Triggers triggers;
            triggers.append(rate_of(early));
            return in_series(std::move(kernel), triggers, late.input, make_wide_kernel(late, meter),
                             routing.input.channels(), cic.input.channels());
        }
    }
    return nullptr;
}

/// For results of more than 64 bits, and with the output steps.
KernelPointer long_kernel(const Routing& routing, const CicDesign& cic, const Meter& meter) {
    const int channels = routing.input.channels();
    if (auto kernel = factored_kernel(routing, cic, meter, 128)) return kernel;
    if (auto kernel = with_ending(make_long_frame_kernel(routing, cic), channels, cic, meter)) return kernel;
    if (auto kernel = factored_kernel(routing, cic, meter, 8)) return kernel;
    if (auto kernel = with_ending(make_long_segment_kernel(routing, cic), channels, cic, meter)) return kernel;
    return factored_kernel(routing, cic, meter, 2);
}

/// The same filter, with an accumulator that gives the same outputs and suits a kernel better. Where wraps are to be
/// counted, it is a safe one, and the first step wraps the result. Nothing, if no such filter exists.
std::optional<CicDesign> equivalent(CicDesign cic, const Meter& meter) {
    const bool counts_wraps = meter.overflows != nullptr && meter.may_wrap;
    if (const int safe_bits = counts_wraps ? safe_accumulator_bits(cic) : 0; safe_bits > cic.accumulator_bits) {
        const Rounding rule = cic.pruning.back() == 0 ? Rounding::floor : cic.pruning_rounding;
        const bool heeds_sign = rule == Rounding::zero || rule == Rounding::half_away || rule == Rounding::half_zero;
        if (heeds_sign || safe_bits > max_accumulator_bits || cic.output_steps.size() == max_steps) return std::nullopt;
        cic.output_steps.insert(cic.output_steps.begin(), {1, 0, Rounding::floor, result_bits(cic), Overflow::wrap});
        cic.accumulator_bits = safe_bits;
    } else if (cic.pruning.back() == 0) {
        // Bits beyond those of the exact result only repeat its sign.
        cic.accumulator_bits = std::min(cic.accumulator_bits, cic.input.bits + cic_growth_bits(cic));
    }
    return cic;
}

}  // namespace

KernelPointer make_cic_kernel(const Routing& routing, const CicDesign& designed, const Meter& meter, bool is_straight) {
    auto cic = equivalent(designed, meter);
    if (!cic) return nullptr;
    cic->offset = aligned_offset(designed.offset, designed.decimation);
    const int channels = cic->input.channels();
    const auto with_its_offset = [&](KernelPointer kernel) {
        return with_offset(std::move(kernel), rate_of(designed), designed.offset, channels);
    };
    KernelPointer kernel = cic->interpolation == 0 ? direct_kernel(routing, *cic)
                           : is_straight           ? interpolator_kernel(*cic)
                                                   : nullptr;
    if (kernel) {
        return with_steps(with_its_offset(std::move(kernel)),
                          {routing.input.channels(), channels, rate_of(*cic).ratio()}, result_bits(*cic),
                          cic->output_steps, meter);
    }

    // The remaining kernels have the steps inside them. They must not see a result early, nor one that an offset
    // withholds.
    if (cic->interpolation == 0 && designed.offset < 0) {
        if (!is_straight) return nullptr;
        CicDesign prompt = designed;
        prompt.offset = 0;
        return with_input_delay(make_cic_kernel(routing, prompt, meter, true), -designed.offset, channels);
    }
    const bool steps_mind = meter.overflows != nullptr || !are_plain(cic->output_steps);
    if (cic->interpolation > 0 || (cic->offset != designed.offset && steps_mind)) return nullptr;
    kernel = long_kernel(routing, *cic, meter);
    if (!kernel && is_straight) kernel = make_wide_kernel(*cic, meter);
    return with_its_offset(std::move(kernel));
}

KernelPointer CicStage::kernel(const Meter& meter) const {
    return make_cic_kernel(straight_routing(design.input), design, meter, true);
}

}  // namespace qddc
