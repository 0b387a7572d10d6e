#include "blocks/cic/kernels/frame_plan.h"

#include <algorithm>
#include <cstdlib>
#include <numeric>

#include "stage/rounding.h"

namespace qddc {
namespace {

using Number = __int128_t;
using Numbers = std::vector<Number>;

/// Taps over a chunk, and the weight of their sum in the outputs of the chunk's own period and of each later one.
struct Component {
    Numbers taps;
    Numbers weights;
    int shift = 0;  ///< The weights stand for 2^shift times as much.
};

class Planner {
public:
    Planner(const Routing& routing, const CicDesign& cic, bool in_limbs)
        : routing_(routing),
          in_limbs_(in_limbs),
          stages_(cic.stages),
          period_(cic.decimation),
          in_channels_(routing.input.channels()),
          out_channels_(cic.input.channels()),
          response_(cic_impulse_response<Number>(cic)),
          reach_(stages_ * cic.differential_delay),
          lead_values_((period_ - 1 - cic.offset) * in_channels_),
          periods_(std::lcm(routing.phases / std::gcd(routing.phases, period_), 2 / out_channels_)) {
        response_.resize(reach_ * period_);
    }

    /// Each period is cut into chunks of `chunk_samples`.
    FramePlan plan(std::size_t chunk_samples, bool polynomial) const {
        FramePlan plan;
        plan.lead_values = lead_values_;
        plan.frame_values = periods_ * period_ * in_channels_;
        plan.history_frames = (reach_ - 1 + periods_ - 1) / periods_;
        std::vector<Terms> outputs(periods_ * out_channels_);
        for (std::size_t first = 0; first < period_; first += chunk_samples) {
            const std::size_t samples = std::min(chunk_samples, period_ - first);
            const auto components =
                polynomial && samples > stages_ ? polynomials(first, samples) : slices(first, samples);
            for (std::size_t period = 0; period < periods_; ++period)
                add_chunks(plan, outputs, period, first, components);
        }
        in_limbs_ ? set_limbs(plan, outputs) : set_words(plan, outputs);
        return plan;
    }

private:
    struct Term {
        std::size_t sum;
        std::size_t frames_ago;
        Number weight;
        int shift;
    };
    using Terms = std::vector<Term>;

    static void set_words(FramePlan& plan, const std::vector<Terms>& outputs) {
        for (const Terms& terms : outputs) {
            auto& words = plan.outputs.emplace_back();
            for (const auto& [sum, frames_ago, weight, shift] : terms)
                words.push_back(
                    {sum, frames_ago, static_cast<std::int64_t>(static_cast<__uint128_t>(weight) << shift)});
        }
    }

    /// Cuts the weights into digits so short that no limb's total passes 64 bits.
    static void set_limbs(FramePlan& plan, const std::vector<Terms>& outputs) {
        std::size_t most_terms = 2;
        for (const Terms& terms : outputs) most_terms = std::max(most_terms, terms.size());
        plan.limb_bits = 32 - ceil_log2(most_terms);
        std::vector<std::vector<std::vector<FramePlan::Term>>> values;
        for (const Terms& terms : outputs) {
            auto& limbs = values.emplace_back();
            for (auto [sum, frames_ago, weight, shift] : terms) {
                std::size_t limb = shift / plan.limb_bits;
                for (int place = shift % plan.limb_bits; weight != 0; place = 0, ++limb) {
                    // Cut towards zero, a weight of either sign comes to an end.
                    const Number unit = Number{1} << (plan.limb_bits - place);
                    const auto digit = static_cast<std::int64_t>(weight % unit);
                    weight /= unit;
                    limbs.resize(std::max(limbs.size(), limb + 1));
                    if (digit != 0) limbs[limb].push_back({sum, frames_ago, digit * (std::int64_t{1} << place)});
                }
            }
            plan.limbs = std::max(plan.limbs, limbs.size());
        }
        for (auto& limbs : values) {
            limbs.resize(plan.limbs);
            std::move(limbs.begin(), limbs.end(), std::back_inserter(plan.outputs));
        }
    }

    /// The tap of sample `place` of a period, in the output `later` periods on.
    Number tap(std::size_t later, std::size_t place) const { return response_[later * period_ + period_ - 1 - place]; }

    std::vector<Component> slices(std::size_t first, std::size_t samples) const {
        std::vector<Component> components(reach_, {Numbers(samples), Numbers(reach_)});
        for (std::size_t later = 0; later < reach_; ++later) {
            for (std::size_t k = 0; k < samples; ++k) components[later].taps[k] = tap(later, first + k);
            components[later].weights[later] = 1;
        }
        return components;
    }

    /// Within a period the taps are a polynomial of degree N - 1. Gauss's forward formula expands it about the chunk's
    /// middle, into binomials that are far smaller than the taps.
    std::vector<Component> polynomials(std::size_t first, std::size_t samples) const {
        const std::size_t middle = (samples - 1) / 2;
        std::vector<Component> components;
        for (std::size_t degree = 0; degree < stages_; ++degree) {
            Component& component = components.emplace_back(Component{Numbers(samples), Numbers(reach_)});
            for (std::size_t k = 0; k < samples; ++k) {
                component.taps[k] =
                    binomial(static_cast<long>(k + (degree + 1) / 2) - static_cast<long>(middle) - 1, degree);
            }
            for (std::size_t later = 0; later < reach_; ++later) {
                Number difference = 0;
                for (std::size_t k = 0; k <= degree; ++k) {
                    difference = binomial(static_cast<long>(degree), k) * tap(later, first + middle - degree / 2 + k) -
                                 difference;
                }
                component.weights[later] = difference;
            }
        }
        return components;
    }

    static Number binomial(long n, std::size_t k) {
        Number result = 1;
        for (long j = 0; j < static_cast<long>(k); ++j) result = result * (n - j) / (j + 1);
        return result;
    }

    const Routing::Route& route(std::size_t frame_position) const {
        return routing_.routes[(frame_position - lead_values_) % Routing::period];
    }

    /// Whether the taps have 16 bits and keep a sum within 32 for any input.
    bool fits(const Numbers& taps) const {
        std::int64_t total = 0;
        for (const auto tap : taps) {
            if (tap > INT16_MAX || tap < -INT16_MAX) return false;
            total += std::abs(static_cast<std::int64_t>(tap));
        }
        return total << (routing_.input.bits - 1) <= INT32_MAX;
    }

    /// One channel's share of the components, as taps over values, in pieces that fit.
    std::vector<Component> pieces(const std::vector<Component>& components, std::size_t start,
                                  std::size_t channel) const {
        std::vector<Component> result;
        for (const auto& [taps, weights, shift] : components) {
            Component rest{Numbers(taps.size() * in_channels_), weights, shift};
            for (std::size_t k = 0; k < rest.taps.size(); ++k) {
                if (route(start + k).channel != channel) continue;
                rest.taps[k] = taps[k / in_channels_] * routing_.factor(start + k - lead_values_);
            }
            for (int bits = 16; !fits(rest.taps); ++bits) {
                Component low = rest;
                do {
                    --bits;
                    for (std::size_t k = 0; k < low.taps.size(); ++k) low.taps[k] = wrap(rest.taps[k], bits);
                } while (!fits(low.taps));
                for (std::size_t k = 0; k < low.taps.size(); ++k) rest.taps[k] = (rest.taps[k] - low.taps[k]) >> bits;
                rest.shift += bits;
                result.push_back(std::move(low));
            }
            if (std::any_of(rest.taps.begin(), rest.taps.end(), [](auto tap) { return tap != 0; }))
                result.push_back(std::move(rest));
        }
        return result;
    }

    void add_chunks(FramePlan& plan, std::vector<Terms>& outputs, std::size_t period, std::size_t first,
                    const std::vector<Component>& components) const {
        FramePlan::Chunk chunk;
        chunk.start = (period * period_ + first) * in_channels_;
        chunk.groups =
            (components[0].taps.size() * in_channels_ + FramePlan::group_values - 1) / FramePlan::group_values;
        std::iota(chunk.order.begin(), chunk.order.end(), 0);
        std::stable_partition(chunk.order.begin(), chunk.order.end(),
                              [&](auto k) { return route(chunk.start + k).channel == 0; });

        std::vector<Component> channels[2];
        for (std::size_t c = 0; c < out_channels_; ++c) channels[c] = pieces(components, chunk.start, c);
        const std::size_t count = std::max(channels[0].size(), channels[1].size());
        for (std::size_t done = 0; done < count; done += chunk.sums) {
            chunk.first_sum = plan.sums;
            chunk.sums = std::min(count - done, FramePlan::max_chunk_sums);
            chunk.tap_pairs.assign(chunk.groups * 4 * chunk.sums, 0);
            for (std::size_t c = 0; c < out_channels_; ++c) {
                for (std::size_t sum = 0; sum < chunk.sums && done + sum < channels[c].size(); ++sum) {
                    const Component& piece = channels[c][done + sum];
                    set_taps(chunk, sum, piece.taps);
                    add_terms(outputs, period, c, chunk.first_sum + c * chunk.sums + sum, piece);
                }
            }
            plan.sums += chunk.sums * out_channels_;
            plan.chunks.push_back(chunk);
        }
    }

    static void set_taps(FramePlan::Chunk& chunk, std::size_t sum, const Numbers& taps) {
        for (std::size_t slot = 0; slot < chunk.groups * FramePlan::group_values; ++slot) {
            const std::size_t k = slot - slot % FramePlan::group_values + chunk.order[slot % FramePlan::group_values];
            const std::uint32_t half = k < taps.size() ? static_cast<std::uint16_t>(taps[k]) : 0;
            chunk.tap_pairs[slot / 2 * chunk.sums + sum] |= static_cast<std::int32_t>(half << (slot % 2 * 16));
        }
    }

    void add_terms(std::vector<Terms>& outputs, std::size_t period, std::size_t channel, std::size_t sum,
                   const Component& piece) const {
        for (std::size_t later = 0; later < reach_; ++later) {
            if (piece.weights[later] == 0) continue;
            outputs[(period + later) % periods_ * out_channels_ + channel].push_back(
                {sum, (period + later) / periods_, piece.weights[later], piece.shift});
        }
    }

    const Routing& routing_;
    bool in_limbs_;
    std::size_t stages_;
    std::size_t period_;
    std::size_t in_channels_;
    std::size_t out_channels_;
    Numbers response_;
    std::size_t reach_;  ///< Output periods that one input affects.
    std::size_t lead_values_;
    std::size_t periods_;  ///< In a frame.
};

/// Roughly the cycles for one vector of frames: multiplies set the pace.
std::size_t cost(const FramePlan& plan) {
    std::size_t total = plan.sums;
    for (const auto& chunk : plan.chunks) total += chunk.groups * (4 * chunk.sums + 4) + 4;
    for (const auto& terms : plan.outputs) {
        for (const auto& term : terms) total += term.weight == static_cast<std::int32_t>(term.weight) ? 2 : 4;
    }
    return total;
}

}  // namespace

FramePlan plan_frames(const Routing& routing, const CicDesign& cic, bool in_limbs) {
    const Planner planner(routing, cic, in_limbs);
    const auto period = static_cast<std::size_t>(cic.decimation);
    FramePlan best = planner.plan(period, false);
    for (std::size_t longest = 32; longest < 2 * period; longest *= 2) {
        const std::size_t chunks = (period + longest - 1) / longest;
        FramePlan other = planner.plan(((period + chunks - 1) / chunks + 7) / 8 * 8, true);
        if (cost(other) < cost(best)) best = std::move(other);
    }
    return best;
}

}  // namespace qddc
