#include "dsp/kernels/routing.h"

#include <numeric>

#include "design/cic_growth.h"

namespace qddc {

Routing straight_routing(const SampleFormat& signal) {
    Routing routing;
    routing.input = signal;
    for (std::size_t n = 0; n < Routing::period; ++n) routing.routes[n].channel = signal.complex ? n % 2 : 0;
    return routing;
}

std::optional<Routing> routing_of(const Design& design) {
    Routing routing = straight_routing(design.adc.output);
    routing.coding = design.adc.coding;
    routing.zero_code = design.adc.zero_code();
    if (!design.mixer) return routing;

    const MixerDesign& mixer = *design.mixer;
    routing.negation = mixer.negation;
    routing.phases = mixer.sequence.size();
    if (mixer.oscillator || 4 % routing.phases != 0) return std::nullopt;
    std::size_t to_q = 0;
    for (std::size_t n = 0; n < Routing::period; ++n) {
        const auto [c, s] = mixer.sequence[(n / mixer.input.channels() + mixer.start_phase) % routing.phases];
        if ((c == 0) == (s == 0)) return std::nullopt;
        const bool is_q = mixer.input.complex && n % 2 == 1;
        routing.routes[n] = {is_q == (c != 0) ? 1U : 0U, c + (is_q ? -s : s) < 0};
        to_q += routing.routes[n].channel;
    }
    if (mixer.output.complex && to_q != Routing::period / 2) return std::nullopt;
    return routing;
}

bool can_fold(const Routing& routing, const CicDesign& cic) {
    return cic.pruning.back() == 0 && routing.input.bits <= 16 && cic_growth_bits(cic) <= 60 && cic.decimation <= 2048;
}

std::vector<std::int64_t> cic_impulse_response(const CicDesign& cic) {
    const auto length = static_cast<std::size_t>(cic.decimation) * cic.differential_delay;
    std::vector<std::int64_t> taps((length - 1) * cic.stages + 1);
    taps[0] = 1;
    for (int stage = 0; stage < cic.stages; ++stage) {
        std::partial_sum(taps.begin(), taps.end(), taps.begin());
        for (std::size_t k = taps.size() - 1; k >= length; --k) taps[k] -= taps[k - length];
    }
    return taps;
}

}  // namespace qddc
