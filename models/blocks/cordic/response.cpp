#include <cmath>
#include <complex>

#include "blocks/cordic/cordic.h"

namespace qddc {
namespace {

/// Of more phases than this, a part that is spread evenly over the turn stands for all.
constexpr std::uint64_t most_phases = 4096;

/// The share of a tone that stays in it, since each sample is turned by not quite its phase.
double coherence(const CordicDesign& cordic) {
    std::vector<double> turns;
    for (int stage = 0; stage < cordic.stages(); ++stage)
        turns.push_back(std::atan(std::ldexp(1.0, -cordic.first_shift - stage)) / (2 * M_PI));
    const Phase& phase = cordic.phase;
    const std::uint64_t count = std::min(phase.period(), most_phases);
    const auto golden = static_cast<std::uint64_t>(0.6180339887498949 * static_cast<double>(phase.period())) | 1;
    const std::uint64_t stride = golden * (phase.step & -phase.step);
    std::complex<double> sum;
    for (std::uint64_t k = 0; k < count; ++k) {
        const std::uint64_t wanted = phase.within_turn(phase.offset + k * stride);
        auto [quarter_turns, rest] = fold_phase(cordic, wanted);
        double error = quarter_turns / 4.0 - std::ldexp(static_cast<double>(wanted), -phase.bits);
        for (int stage = 0; stage < cordic.stages(); ++stage) {
            const int way = direction(cordic, rest);
            error += way * turns[stage];
            rest -= way * cordic.angles[stage];
        }
        sum += std::polar(1.0, 2 * M_PI * error);
    }
    return std::abs(sum) / static_cast<double>(count);
}

}  // namespace

double stages_gain(const CordicDesign& cordic) {
    double gain = 1;
    for (int stage = 0; stage < cordic.stages(); ++stage)
        gain *= std::sqrt(1 + std::ldexp(1.0, -2 * (cordic.first_shift + stage)));
    return gain;
}

Response CordicStage::response() const {
    Response response{std::ldexp(stages_gain(design), design.guard_bits) * coherence(design) *
                      steps_gain(design.output_steps)};
    response.mixes = true;
    response.shift_hz = design.phase.turns() * input.rate_hz;
    response.mirrored = design.phase.period() <= 2 ? 1 : 0;
    return response;
}

}  // namespace qddc
