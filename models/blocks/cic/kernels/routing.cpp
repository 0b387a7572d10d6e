#include "blocks/cic/kernels/routing.h"

#include <numeric>

namespace qddc {

Routing straight_routing(const SampleFormat& signal) {
    Routing routing;
    routing.input = signal;
    for (std::size_t n = 0; n < Routing::period; ++n) routing.routes[n].channel = signal.complex ? n % 2 : 0;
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
