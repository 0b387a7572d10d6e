#include "dsp/fused_kernels.h"

#include "blocks/adc/adc.h"
#include "blocks/cic/kernels/routing.h"
#include "blocks/fir/kernels/fir_kernels.h"
#include "blocks/mixer/kernels/mixer_kernels.h"

namespace qddc {
namespace {

/// Makes the routing do a mixer's work too, if that only sends each value to one channel, negated or not.
bool add_mixer(const MixerDesign& mixer, Routing& routing) {
    routing.negation = mixer.negation;
    routing.phases = mixer.sequence.size();
    if (mixer.oscillator || 4 % routing.phases != 0) return false;
    std::size_t to_q = 0;
    for (std::size_t n = 0; n < Routing::period; ++n) {
        const auto [c, s] = mixer.sequence[(n / mixer.input.channels() + mixer.start_phase) % routing.phases];
        if ((c == 0) == (s == 0)) return false;
        const bool is_q = mixer.input.complex && n % 2 == 1;
        routing.routes[n] = {is_q == (c != 0) ? 1U : 0U, c + (is_q ? -s : s) < 0};
        to_q += routing.routes[n].channel;
    }
    return !mixer.output.complex || to_q == Routing::period / 2;
}

/// Null unless the routing is exact, and has nothing to decode.
KernelPointer mixer_and_fir(const Routing& routing, const FirDesign& fir, const Meter& meter) {
    if (!is_linear(fir) || routing.negation != Negation::widen || routing.zero_code != 0 ||
        (routing.coding != Coding::twos_complement && routing.coding != Coding::bipolar))
        return nullptr;
    std::vector<LinearFilter::Route> routes;
    for (std::size_t n = 0; n < Routing::period; ++n) routes.push_back({routing.routes[n].channel, routing.factor(n)});
    return make_routed_fir_kernel(fir, routing.input, std::move(routes), meter);
}

}  // namespace

std::pair<KernelPointer, std::size_t> fused_kernel(const Stages& stages, std::size_t first, std::size_t last,
                                                   int stream, const std::vector<Meter>& meters) {
    const auto at = [&](std::size_t k) { return k < last ? &stages[k]->of_stream(stream) : nullptr; };
    Routing routing = straight_routing(as_signed(stages[first]->input));
    std::size_t next = first;
    if (const auto* adc = dynamic_cast<const AdcStage*>(at(next))) {
        routing.coding = adc->design.coding;
        routing.zero_code = adc->design.zero_code();
        ++next;
    }
    const auto* mixer = dynamic_cast<const MixerStage*>(at(next));
    if (mixer != nullptr && !add_mixer(mixer->design, routing)) return {};
    if (mixer != nullptr) ++next;
    if (const auto* fir = dynamic_cast<const FirStage*>(at(next)); fir != nullptr && mixer != nullptr)
        return {mixer_and_fir(routing, fir->design, meters[next]), next + 1};
    const auto* cic = dynamic_cast<const CicStage*>(at(next));
    if (cic == nullptr || next == first) return {};

    KernelPointer kernel = make_cic_kernel(routing, cic->design, meters[next], false);
    if (kernel && mixer != nullptr)
        kernel = counting_negations(std::move(kernel), mixer->design, routing.zero_code, meters[next - 1]);
    return {std::move(kernel), next + 1};
}

bool codes_are_values(const Stage& adc) {
    return dynamic_cast<const AdcStage&>(adc).design.min_code() < 0;
}

}  // namespace qddc
