#include "verify/vectors/rounding_site.h"

#include <fmt/core.h>

#include <cmath>

#include "design/response.h"
#include "stage/rounding.h"
#include "verify/vectors/mixing.h"

namespace qddc {
namespace {

BigInteger power_of_two(int exponent) {
    return BigInteger(1) << exponent;
}

}  // namespace

BigInteger RoundingSite::sum(const Probe& probe, int channel) const {
    const Design& design = probe.design();
    if (block == Block::mixer) return mixer_sum(design, probe.inputs() - 1, probe.value(), channel);
    BigInteger total = 0;
    if (block == Block::cic) {
        const auto words = probe.cic().register_value(2 * design.cic->stages - 1, channel);
        total = static_cast<std::int64_t>(words.back());
        for (std::size_t k = words.size() - 1; k-- > 0;) total = total * power_of_two(64) + words[k];
        return total;
    }
    const auto& coefficients = design.fir->coefficients;
    for (std::size_t k = 0; k < coefficients.size(); ++k)
        total += BigInteger(part(probe.fir_input(k), channel)) * coefficients[k];
    return total;
}

BigInteger RoundingSite::input(BigInteger sum) const {
    for (const auto& earlier : earlier_) sum = fit(scale(sum, earlier), earlier);
    return sum;
}

double RoundingSite::input_gain() const {
    return steps_gain(earlier_);
}

std::optional<Tie> RoundingSite::tie(const BigInteger& input) const {
    if (input == 0 || static_cast<int>(lsb(abs(input))) != dropped_bits(step) - 1) return std::nullopt;
    const BigInteger below = input * step.multiply >> step.shift;
    if (fit(below, step) != below || fit<BigInteger>(below + 1, step) != below + 1) return std::nullopt;
    return Tie{below < 0, (below & 1) != 0};
}

bool RoundingSite::is_edge(const BigInteger& input) const {
    return fit(scale<BigInteger>(input - 1, step), step) != fit(scale<BigInteger>(input + 1, step), step);
}

std::vector<BigInteger> RoundingSite::boundaries_near(const BigInteger& input) const {
    const BigInteger halves = input * step.multiply >> (step.shift - 1);
    std::vector<BigInteger> inputs;
    for (const int distance : {0, 1, -1, 2, -2, 3}) {
        const BigInteger boundary = (halves + distance) * power_of_two(step.shift - 1) / step.multiply;
        for (const int beside : {0, -1, 1}) inputs.push_back(boundary + beside);
    }
    // Behind a multiplier, ties are far apart.
    for (const int odd : {1, -1, 3, -3}) inputs.push_back(odd * power_of_two(dropped_bits(step) - 1));
    return inputs;
}

std::vector<RoundingSite> rounding_sites(const Design& design) {
    std::vector<RoundingSite> sites;
    const auto add = [&](RoundingSite::Block block, const std::string& name, const std::vector<OutputStep>& steps) {
        for (auto step = steps.begin(); step != steps.end(); ++step) {
            if (dropped_bits(*step) <= 0) continue;
            sites.emplace_back(
                block, steps.size() == 1 ? name : fmt::format("{}.output_steps[{}]", name, step - steps.begin()),
                std::vector(steps.begin(), step), *step);
        }
    };
    if (design.mixer && design.mixer->oscillator)
        add(RoundingSite::Block::mixer, "mixer", {design.mixer->oscillator->output_step});
    if (design.cic) add(RoundingSite::Block::cic, "cic", design.cic->output_steps);
    if (design.fir) add(RoundingSite::Block::fir, "fir", design.fir->output_steps);
    return sites;
}

}  // namespace qddc
