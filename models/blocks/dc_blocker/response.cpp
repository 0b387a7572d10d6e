#include <algorithm>
#include <cmath>
#include <complex>

#include "blocks/dc_blocker/dc_blocker.h"

namespace qddc {

bool is_stable(const DcBlockerDesign& blocker) {
    // The roots of z^(d + 1) - z^d + g lie within the unit circle for just these g (Levin and May, 1976).
    return loop_gain(blocker) > 0 && loop_gain(blocker) < 2 * std::sin(M_PI / (4 * blocker.delay + 2));
}

double corner_turns(const DcBlockerDesign& blocker) {
    if (!is_stable(blocker)) return NAN;
    const double gain = loop_gain(blocker);
    const auto power = [&](double radians) {
        const std::complex<double> difference(0, 2 * std::sin(radians / 2));
        return std::norm(difference / (difference + std::polar(gain, -radians * (blocker.delay + 0.5))));
    };
    double low = 0;
    double high = gain;
    for (int halving = 0; halving < 60; ++halving) {
        const double middle = (low + high) / 2;
        (power(middle) < 0.5 ? low : high) = middle;
    }
    return low / (2 * M_PI);
}

Response DcBlockerStage::response() const {
    // A slower loop leaves too small a trace of a tone's start to wait for.
    constexpr double longest_wait = 4096;
    Response response{steps_gain(design.output_steps)};
    response.blocks_dc = true;
    response.settling = std::min(std::ceil(16 / std::abs(loop_gain(design))), longest_wait);
    return response;
}

}  // namespace qddc
