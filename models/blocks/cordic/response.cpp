#include <cmath>
#include <complex>

#include "blocks/cordic/cordic.h"
#include "stage/spurs.h"

namespace qddc {
namespace {

/// Of more phases than this, a part that is spread evenly over the turn stands for all.
constexpr std::uint64_t most_phases = 4096;

/// The same, for its unwanted lines.
constexpr std::uint64_t most_transformed_phases = 65536;

/// The angle, in turns, by which the stages really rotate a sample of some phase.
class Rotation {
public:
    explicit Rotation(const CordicDesign& cordic) : cordic_(cordic) {
        for (int stage = 0; stage < cordic.stages(); ++stage)
            turns_.push_back(std::atan(std::ldexp(1.0, -cordic.first_shift - stage)) / (2 * M_PI));
    }

    double at(std::uint64_t phase) const {
        auto [quarter_turns, rest] = fold_phase(cordic_, phase);
        double angle = quarter_turns / 4.0;
        for (int stage = 0; stage < cordic_.stages(); ++stage) {
            const int way = direction(cordic_, rest);
            angle += way * turns_[stage];
            rest -= way * cordic_.angles[stage];
        }
        return angle;
    }

private:
    const CordicDesign& cordic_;
    std::vector<double> turns_;
};

/// The share of a tone that stays in it, since each sample is turned by not quite its phase.
double coherence(const CordicDesign& cordic) {
    const Rotation rotation(cordic);
    const Phase& phase = cordic.phase;
    const std::uint64_t count = std::min(phase.period(), most_phases);
    const auto golden = static_cast<std::uint64_t>(0.6180339887498949 * static_cast<double>(phase.period())) | 1;
    const std::uint64_t stride = golden * (phase.step & -phase.step);
    std::complex<double> sum;
    for (std::uint64_t k = 0; k < count; ++k) {
        const std::uint64_t wanted = phase.within_turn(phase.offset + k * stride);
        sum += std::polar(1.0, 2 * M_PI * (rotation.at(wanted) - std::ldexp(static_cast<double>(wanted), -phase.bits)));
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

std::vector<OscillatorSpur> cordic_spurs(const Stage& stage) {
    const CordicDesign& cordic = static_cast<const CordicStage&>(stage).design;
    const Phase& phase = cordic.phase;
    const Rotation rotation(cordic);
    const std::uint64_t count =
        std::min({phase.period(), std::uint64_t{1} << cordic.table_bits, most_transformed_phases});
    const std::uint64_t stride = (std::uint64_t{1} << phase.bits) / count;
    std::vector<std::complex<double>> factors(count);
    for (std::uint64_t k = 0; k < count; ++k)
        factors[k] = std::polar(1.0, 2 * M_PI * rotation.at(phase.offset % stride + k * stride));
    return accumulator_spurs(factors, phase, cordic.table_bits);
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
