#include "designer/word_lengths.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "design/chain.h"
#include "design/response.h"

namespace qddc {
namespace {

using Gain = std::function<double(double)>;

constexpr int band_points = 12;
/// Past so many multiples of the first CIC's output rate, next to no noise gets through.
constexpr double noisy_lobes = 12;
/// A rounding that drops one bit has 1.5 times the usual noise, and a CORDIC's stages add to its own.
constexpr double margin = 1.5;
/// The blocks after a transmitter's filters round at the scale that those leave.
constexpr double later_blocks_noise = 8;
constexpr int widest_word = 56;

/// Noise is in units of the output's own rounding, and an amplitude is that of a full-scale tone, in LSBs.
class NoiseBudget {
public:
    NoiseBudget(const Specification& specification, const Plan& plan)
        : specification_(specification),
          plan_(plan),
          output_amplitude_(std::ldexp(1.0, specification.output_bits - 1)) {}

    /// The share of a white noise at `rate_hz` that passes `shape` and then filter `next` and those after it, against
    /// the share of a white noise at the output: in the band or over the whole output, whichever is more.
    double noise_gain(double rate_hz, std::size_t next, const Gain& shape) const {
        const Demands& demands = specification_.demands;
        if (specification_.interpolates) {
            const auto gain = [&](double hz) { return gain_at(plan_, 0, next, hz); };
            return mean_power(demands.edge_hz, gain) * demands.high_hz / rate_hz;
        }
        const double reach_hz =
            std::min(rate_hz / 2, plan_[0].is_cic() ? noisy_lobes * plan_[0].low_rate_hz() : HUGE_VAL);
        const auto folded = [&](double hz) {
            double power = 0;
            for (double k = std::ceil((-reach_hz - hz) / demands.low_hz()); hz + k * demands.low_hz() < reach_hz; ++k) {
                const double alias_hz = hz + k * demands.low_hz();
                power += std::pow(shape(alias_hz) * gain_at(plan_, next, plan_.size(), alias_hz), 2);
            }
            return std::sqrt(power);
        };
        return std::max(mean_power(demands.edge_hz, folded), mean_power(demands.low_hz() / 2, folded)) *
               demands.low_hz() / rate_hz;
    }

    /// The most low bits that a signal can lose, with no more than `share` of noise. It is negative if more are needed.
    int spare_bits(double amplitude, double gain, double share) const {
        const double bits = std::log2(amplitude / output_amplitude_) + std::log2(share / margin / gain) / 2;
        return static_cast<int>(std::floor(std::clamp(bits, -64.0, 256.0)));
    }

    void spend(double amplitude, double gain) { spent += std::pow(output_amplitude_ / amplitude, 2) * gain; }

    double spent = 0;

private:
    static double mean_power(double to_hz, const Gain& gain) {
        double sum = 0;
        for (int point = 0; point < band_points; ++point) sum += std::pow(gain(to_hz * (point + 0.5) / band_points), 2);
        return sum / band_points;
    }

    const Specification& specification_;
    const Plan& plan_;
    double output_amplitude_;
};

double flat(double /*hz*/) {
    return 1;
}

/// Hogenauer's rule, but with each stage's noise as the later filters leave it. The first stage is never pruned, since
/// only its errors would reach the output as an offset.
std::vector<int> prune(const Plan& plan, std::size_t k, double amplitude, double share, int most, NoiseBudget& budget) {
    const PlannedFilter& cic = plan[k];
    const int count = 2 * cic.stages;
    std::vector<int> pruning(count);
    std::vector<double> gains(count);
    for (int stage = count - 1; stage > 0; --stage) {
        const auto rest_of_cic = [&](double hz) {
            const double integrator = 2 * std::sin(M_PI * hz / cic.rate_hz);
            const double comb = 2 * std::sin(M_PI * hz * cic.delay / cic.low_rate_hz());
            return std::pow(comb, std::min(cic.stages, count - stage)) /
                   std::pow(integrator, std::max(cic.stages - stage, 0)) / cic.gain();
        };
        gains[stage] = budget.noise_gain(stage < cic.stages ? cic.rate_hz : cic.low_rate_hz(), k + 1, rest_of_cic);
        most = pruning[stage] = std::clamp(budget.spare_bits(amplitude, gains[stage], share / count), 0, most);
    }
    for (int stage = 1; stage < count; ++stage) {
        if (pruning[stage] > pruning[stage - 1]) budget.spend(std::ldexp(amplitude, -pruning[stage]), gains[stage]);
    }
    return pruning.back() > 0 ? pruning : std::vector<int>{};
}

/// Whether one of the user's blocks rounds its output to a width that the user has left open.
bool is_open(const Specification& specification, const Stage& stage) {
    const Field table = Field(specification.tables)[stage.name];
    const auto sites = stage.sites();
    return stage.response().mixes && !sites.empty() && sites.back().keys && sites.back().step.shift > 0 &&
           !table["output_bits"] && !table["output_steps"];
}

/// Widens the open blocks before a receiver's filters, and returns the amplitude that reaches the filters.
double widen_blocks(const Specification& specification, double share, NoiseBudget& budget, WordLengths& lengths) {
    const ChainResponse response(specification.trial);
    const std::size_t count = specification.interpolates ? 0 : specification.blocks.size();
    int extra = 0;
    for (std::size_t k = 1; k <= count; ++k) {
        const Stage& stage = *specification.trial.stages[k];
        int& own = lengths.extra_bits[k - 1];
        const Field table = Field(specification.tables)[stage.name];
        if (table["output_bits"]) extra = 0;
        if (!is_open(specification, stage)) continue;
        const double gain = budget.noise_gain(specification.demands.high_hz, 0, flat);
        const int exact = stage.kind == "cordic" && !table["guard_bits"] && !table["accumulator_bits"]
                              ? 24
                              : stage.sites().back().step.shift;
        own = std::clamp(-budget.spare_bits(std::ldexp(response.amplitude(k), extra), gain, share), 0, exact);
        extra += own;
        if (own < exact) budget.spend(std::ldexp(response.amplitude(k), extra), gain);
    }
    return std::ldexp(response.amplitude(count), extra);
}

}  // namespace

WordLengths word_lengths(const Specification& specification, const Plan& plan) {
    const bool interpolates = specification.interpolates;
    const bool ends_in_filter = !interpolates || specification.blocks.empty();
    double shares = static_cast<double>(plan.size()) - (ends_in_filter ? 1 : 0);
    for (const PlannedFilter& filter : plan) shares += filter.is_cic() && !interpolates ? 1 : 0;
    for (const std::string& name : specification.blocks)
        shares += !interpolates && is_open(specification, *find_stage(specification.trial, name)) ? 1 : 0;
    const double share = (std::pow(10, specification.snr_loss_db / 10) - 1) / std::max(shares, 1.0);

    WordLengths lengths{std::vector<int>(specification.blocks.size()), std::vector<int>(plan.size()),
                        std::vector<std::vector<int>>(plan.size())};
    NoiseBudget budget(specification, plan);
    double amplitude = widen_blocks(specification, share, budget, lengths);
    for (std::size_t turn = 0; turn < plan.size(); ++turn) {
        const std::size_t k = interpolates ? plan.size() - 1 - turn : turn;
        const PlannedFilter& filter = plan[k];
        const bool is_last = turn + 1 == plan.size();
        const double exact = amplitude * filter.gain() / (interpolates ? filter.ratio : 1);
        double gain = interpolates ? budget.noise_gain(filter.rate_hz, k, flat)
                                   : budget.noise_gain(filter.low_rate_hz(), k + 1, flat);
        // An interpolator that only repeats its inputs repeats their errors too, so they stay near the band.
        const bool repeats =
            filter.is_cic() ? filter.stages == 1 : static_cast<int>(filter.taps.size()) <= filter.ratio;
        if (interpolates && repeats && !(is_last && ends_in_filter)) gain *= filter.ratio;
        if (is_last && !ends_in_filter) gain *= later_blocks_noise;
        const int lost = std::max({budget.spare_bits(exact, gain, is_last && ends_in_filter ? 1 : share),
                                   std::ilogb(exact) - widest_word, 0});
        if (filter.is_cic() && !interpolates) lengths.pruning[k] = prune(plan, k, amplitude, share, lost, budget);
        lengths.shifts[k] = lost - (lengths.pruning[k].empty() ? 0 : lengths.pruning[k].back());
        amplitude = std::ldexp(exact, -lost);
        const double few_bits = lengths.shifts[k] > 0 ? 1 + std::ldexp(2.0, -2 * lengths.shifts[k]) : 1;
        if (is_last ? !ends_in_filter : lengths.shifts[k] > 0) budget.spend(amplitude, few_bits * gain);
    }
    lengths.snr_loss_db = 10 * std::log10(1 + budget.spent);
    return lengths;
}

std::vector<std::string> fixed_roundings(const Specification& specification) {
    std::vector<std::string> names;
    for (const std::string& name : specification.blocks) {
        const Stage& stage = *find_stage(specification.trial, name);
        const auto sites = stage.sites();
        const bool rounds = std::any_of(sites.begin(), sites.end(), [](const Site& s) { return s.step.shift > 0; });
        if (rounds && !is_open(specification, stage)) names.push_back(name);
    }
    return names;
}

}  // namespace qddc
