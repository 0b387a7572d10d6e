#include <algorithm>

#include "design/chain_plan.h"
#include "design/cic_growth.h"
#include "dsp/kernels/routing.h"

namespace qddc {
namespace {

KernelPointer direct_kernel(const Routing& routing, const CicDesign& cic) {
    for (const auto make : {make_dot_kernel, make_frame_kernel, make_segment_kernel}) {
        if (auto kernel = make(routing, cic)) return kernel;
    }
    return nullptr;
}

/// An unpruned CIC that decimates by `factor` * r is an exact one that decimates by `factor`, and then one by r.
std::pair<CicDesign, CicDesign> factored(const CicDesign& cic, int factor) {
    CicDesign early = cic;
    early.decimation = factor;
    early.differential_delay = 1;
    early.offset = cic.offset % factor;
    early.accumulator_bits = early.output.bits = cic.input.bits + cic_growth_bits(early);
    early.output.is_signed = true;
    early.output_steps = {OutputStep{1, 0, Rounding::floor, early.accumulator_bits}};
    CicDesign late = cic;
    late.input = early.output;
    late.decimation = cic.decimation / factor;
    late.offset = cic.offset / factor;
    return {early, late};
}

/// For a filter too wide for one kernel: leaves the slower routes a fraction of the samples.
KernelPointer factored_kernel(const Routing& routing, const CicDesign& cic) {
    for (int factor = std::min(cic.decimation / 2, 2048); factor >= 2 && cic.pruning.back() == 0; --factor) {
        if (cic.decimation % factor != 0) continue;
        const auto [early, late] = factored(cic, factor);
        if (auto kernel = direct_kernel(routing, early)) {
            return in_series(std::move(kernel), make_wide_kernel(late), routing.input.channels(), cic.input.channels());
        }
    }
    return nullptr;
}

/// `is_mixed` says that the routing has nothing left to do.
KernelPointer cic_kernel(const Routing& routing, const CicDesign& cic, bool is_mixed) {
    CicDesign aligned = cic;
    aligned.offset = (cic.offset % cic.decimation + cic.decimation) % cic.decimation;
    if (cic.pruning.back() == 0) {
        // Bits beyond those of the exact result only repeat its sign.
        aligned.accumulator_bits = std::min(cic.accumulator_bits, cic.input.bits + cic_growth_bits(cic));
    }
    auto kernel = direct_kernel(routing, aligned);
    if (!kernel) kernel = factored_kernel(routing, aligned);
    if (!kernel && is_mixed) kernel = make_wide_kernel(aligned);
    return kernel && aligned.offset != cic.offset ? with_offset(std::move(kernel), cic) : std::move(kernel);
}

/// The kernel that starts at block `first`, and the block after those that it covers.
std::pair<KernelPointer, std::size_t> first_kernel(const Design& design, std::size_t first, std::size_t last) {
    const std::size_t filters = design.mixer ? 2 : 1;
    if (first == 0) {
        const auto routing = design.cic && last > filters ? routing_of(design) : std::nullopt;
        if (auto kernel = routing ? cic_kernel(*routing, *design.cic, false) : nullptr)
            return {std::move(kernel), filters + 1};
        if (last >= filters) return {make_mixer_kernel(design), filters};
    }
    KernelPointer kernel;
    if (first >= filters) {
        kernel = design.cic && first == filters ? cic_kernel(straight_routing(design.cic->input), *design.cic, true)
                                                : make_fir_kernel(*design.fir);
    }
    return {kernel ? std::move(kernel) : make_scalar_kernel(design, first), first + 1};
}

}  // namespace

KernelPointer choose_kernel(const Design& design, std::size_t first, std::size_t last) {
    auto [kernel, next] = first_kernel(design, first, last);
    if (next == last) return std::move(kernel);
    const auto plan = chain_plan(design);
    return in_series(std::move(kernel), choose_kernel(design, next, last),
                     plan[first == 0 ? 0 : first - 1].output.channels(), plan[last - 1].output.channels());
}

}  // namespace qddc
