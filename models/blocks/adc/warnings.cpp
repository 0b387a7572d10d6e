#include <fmt/core.h>

#include <cmath>
#include <complex>

#include "blocks/adc/adc.h"

namespace qddc {

std::vector<Warning> adc_warnings(const AdcDesign& adc, double shift_hz, double bandwidth_hz) {
    const auto& cores = adc.impairments.cores;
    const double rate_hz = adc.output.rate_hz;
    for (std::size_t k = 1; k < cores.size(); ++k) {
        const double turns = static_cast<double>(k) / static_cast<double>(cores.size());
        const double lands_hz = std::remainder(turns * rate_hz + shift_hz, rate_hz);
        std::complex<double> line_lsb;
        for (std::size_t n = 0; n < cores.size(); ++n) {
            line_lsb += cores[n].offset_lsb *
                        std::polar(1 / static_cast<double>(cores.size()), -2 * M_PI * turns * static_cast<double>(n));
        }
        if (std::abs(lands_hz) > bandwidth_hz / 2 || std::abs(line_lsb) < 1e-6) continue;
        const double images = adc.output.complex || 2 * k == cores.size() ? std::sqrt(2.0) : 2;
        return {{"interleave-spur-in-band",
                 fmt::format(
                     "the offsets of the {} interleaved cores make a spur of {:.1f} dBFS at {}, which lands {}; "
                     "calibrate them, or keep the signal away from there",
                     cores.size(), 20 * std::log10(images * std::abs(line_lsb) / static_cast<double>(adc.mid_scale())),
                     format_hz(std::abs(std::remainder(turns * rate_hz, rate_hz))),
                     std::abs(lands_hz) < 1e-12 * rate_hz ? "on DC" : "in the band, at " + format_hz(lands_hz))}};
    }
    return {};
}

}  // namespace qddc
