#include "verify/vectors/steering.h"

#include <algorithm>
#include <cmath>

#include "design/chain.h"
#include "design/response.h"
#include "verify/vectors/mixing.h"

namespace qddc {
namespace {

constexpr int max_corrections = 6;
/// How far the FIR's newest input is moved in search of a wanted sum.
constexpr int fir_reach = 512;

}  // namespace

Signal Noise::codes(std::size_t samples, int quiet_bits) {
    const Sample count = Sample{1} << std::max(adc_.bits - quiet_bits, 1);
    const Sample lowest = adc_.coding == Coding::unsigned_binary ? 0 : -count / 2;
    const auto value = [&] { return lowest + static_cast<Sample>(below(static_cast<std::size_t>(count))); };
    Signal codes(samples);
    for (Iq& code : codes) code = code_of(adc_, Iq{value(), value()});
    return codes;
}

Steering::Steering(const Design& design) : design_(design), taps_(cic_span_samples(design)) {
    taps_[0] = design.mixer && design.mixer->oscillator ? steps_gain({design.mixer->oscillator->output_step}) : 1;
    if (!design.cic) return;
    taps_[0] *= std::ldexp(1.0, -design.cic->pruning.back());
    Design cic_alone = design;
    cic_alone.fir.reset();
    apply_filters(taps_, cic_alone);
}

std::size_t Steering::burst_samples(const Probe& from, const RoundingSite& site, std::size_t outputs) const {
    const Triggers triggers = triggers_of(
        design_.stages, 0, design_.stages.size() - (site.block == RoundingSite::Block::cic && design_.fir ? 1 : 0));
    const std::size_t now = from.inputs() + delay_samples(design_);
    return triggers.trigger(triggers.among(now) + outputs - 1) + 1 - now;
}

std::optional<double> Steering::correction(const RoundingSite& site, const BigInteger& sum, const Wanted& wanted) {
    if (site.block == RoundingSite::Block::cic) {
        const BigInteger input = site.input(sum);
        work_ += 64;
        for (const auto& boundary : site.boundaries_near(input)) {
            if (wanted(boundary)) return (boundary - input).convert_to<double>() / site.input_gain();
        }
        return std::nullopt;
    }
    for (int distance = 1; distance <= fir_reach; ++distance, work_ += 2) {
        for (const int change : {distance, -distance}) {
            if (wanted(site.input(sum + change * design_.fir->coefficients[0]))) {
                return change / (design_.cic ? steps_gain(design_.cic->output_steps) : 1);
            }
        }
    }
    return std::nullopt;
}

bool Steering::spread(double change, std::size_t end, std::size_t reach, int channel, Signal& burst) const {
    struct Lever {
        Sample* code;
        double weight;
    };
    const AdcDesign& adc = design_.adc;
    std::vector<Lever> levers;
    double room = 0;
    for (std::size_t age = 0; age < reach && (room < 2 * std::abs(change) || levers.size() < 3); ++age) {
        const auto [c, s] = factor_at(design_, end - 1 - age);
        for (int input = 0; input < adc.output.channels(); ++input) {
            const double weight = taps_[age].real() * (input == channel ? c : input == 0 ? s : -s);
            Sample& code = part(burst[burst.size() - 1 - age], input);
            if (weight == 0) continue;
            levers.push_back({&code, weight});
            room +=
                std::abs(weight * static_cast<double>(code - (weight * change > 0 ? adc.max_code() : adc.min_code())));
        }
    }
    bool changed = false;
    for (auto lever = levers.rbegin(); lever != levers.rend(); ++lever) {
        const double step =
            std::clamp(std::round(change / lever->weight), static_cast<double>(adc.min_code() - *lever->code),
                       static_cast<double>(adc.max_code() - *lever->code));
        *lever->code += static_cast<Sample>(step);
        change -= step * lever->weight;
        changed |= step != 0;
    }
    return changed;
}

bool Steering::steer(const Probe& from, const RoundingSite& site, int channel, const Wanted& wanted, Signal& burst) {
    // Only the FIR's newest input may move.
    const std::size_t spacing = design_.cic ? design_.cic->decimation : 1;
    const std::size_t reach =
        std::min({burst.size(), taps_.size(), site.block == RoundingSite::Block::fir ? spacing : SIZE_MAX});
    for (int corrections = 0;; ++corrections) {
        Probe probe = from;
        for (const Iq code : burst) probe.feed(code);
        for (std::size_t n = 0; n < delay_samples(design_); ++n) probe.feed(burst.back());
        work_ += probe.inputs() - from.inputs() + 32;

        const BigInteger sum = site.sum(probe, channel);
        if (wanted(site.input(sum))) return true;
        const auto change = corrections < max_corrections ? correction(site, sum, wanted) : std::nullopt;
        if (!change || !std::isfinite(*change) || !spread(*change, from.inputs() + burst.size(), reach, channel, burst))
            return false;
    }
}

std::size_t Steering::steer_mixer(const Probe& from, const RoundingSite& site, int channel, const Wanted& wanted,
                                  Signal& burst) const {
    // A product is a tie when its two factors have just enough trailing zeros between them.
    std::size_t steered = 0;
    for (std::size_t k = 0; k < burst.size(); ++k) {
        const std::size_t n = from.inputs() + k;
        const auto [c, s] = factor_at(design_, n);
        const int factor = channel == 0 ? c : s;
        const int zeros = factor == 0 ? -1 : site.step.shift - 1 - __builtin_ctz(static_cast<unsigned>(factor));
        if (zeros < 0 || zeros > design_.adc.bits) continue;
        for (const Sample odd : {1, -1, 3, -3}) {
            const Iq code = code_of(design_.adc, Iq{odd * (Sample{1} << zeros), 0});
            if (!wanted(mixer_sum(design_, n, value_of(design_.adc, code), channel))) continue;
            burst[k] = code;
            ++steered;
            break;
        }
    }
    return steered;
}

}  // namespace qddc
