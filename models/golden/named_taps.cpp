#include "named_taps.h"

#include <fmt/core.h>

#include "blocks/cic/cic.h"
#include "design/chain.h"

namespace qddc {

int numbered_taps(const Design& design) {
    return 1 + (design.cic ? 2 * design.cic->stages : 0);
}

Tap numbered_tap(const Design& design, int tap) {
    if (tap < 0 || tap >= numbered_taps(design)) {
        throw Error(fmt::format("there is no tap {}; this design has taps 0 to {}", tap, numbered_taps(design) - 1));
    }
    return {stage_number(design, tap > 0 ? "cic" : design.mixer ? "mixer" : "adc", "qddc_tap"), tap};
}

void set_decimation(const Design& design, ScalarChain& chain, int decimation, bool restart) {
    if (!design.cic || design.cic->interpolation > 0) {
        throw Error("this design has no decimation to change; give it a [cic] table that decimates");
    }
    if (decimation < 1 || decimation > 65536) {
        throw Error(fmt::format("a decimation of {} is out of range; use 1 to 65536", decimation));
    }
    FrameBlock& cic = chain.block(stage_number(design, "cic", "qddc_set_decimation"));
    for (std::size_t stream = 0; stream < cic.streams(); ++stream)
        dynamic_cast<CicDecimator&>(cic.of_stream(stream)).set_decimation(decimation, restart);
}

}  // namespace qddc
