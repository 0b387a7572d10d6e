#include "blocks/cic/kernels/routing.h"

namespace qddc {

Routing straight_routing(const SampleFormat& signal) {
    Routing routing;
    routing.input = signal;
    for (std::size_t n = 0; n < Routing::period; ++n) routing.routes[n].channel = signal.complex ? n % 2 : 0;
    return routing;
}

bool can_fold(const Routing& routing, const CicDesign& cic, int growth_bits) {
    return cic.pruning.back() == 0 && routing.input.bits <= 16 && cic_growth_bits(cic) <= growth_bits &&
           cic.decimation <= 2048;
}

}  // namespace qddc
