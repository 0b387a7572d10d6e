#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "design/chain.h"
#include "verify/vectors/mixing.h"
#include "verify/vectors/rivals.h"
#include "verify/vectors/steering.h"
#include "verify/vectors/vector_set.h"

namespace qddc {
namespace {

// Searches are bounded by samples run, never by time, so that a design always gives the same set.
constexpr std::size_t work_for_a_tie = std::size_t{1} << 18;
constexpr std::size_t work_for_rivals = std::size_t{1} << 22;
constexpr std::size_t least_attempts = 12;
/// More than the outputs that compare lets the RTL keep.
constexpr std::size_t flushed_outputs = 9;
constexpr std::size_t max_span_samples = std::size_t{1} << 20;

class Stimulus {
public:
    explicit Stimulus(const Design& design)
        : design_(design),
          period_(chain_triggers(design).period()),
          spacing_(design.cic ? design.cic->decimation : 1),
          sites_(rounding_sites(design)),
          probe_(design),
          rivals_(design),
          noise_(design),
          steering_(design) {}

    VectorSet make() && {
        if (const std::size_t first = chain_triggers(design_).trigger(0); first >= period_) {
            begin("lead-in", "zeros, while the first outputs are withheld");
            add(zeros(first + 1 - period_));
        }
        add_growth(false);
        add_constants();
        add_impulses();
        begin("random", "uniform over all codes");
        add(noise_.codes(std::clamp<std::size_t>(2048 / period_, 16, 256) * period_));
        add_growth(true);
        if (design_.fir) add_fir_peaks();
        for (const auto& site : sites_) add_ties(site);
        add_against_rivals();

        // What tells a rival only here may be left in the RTL's pipeline, so it does not count.
        begin("flush", "zeros, which push the outputs before them through the RTL's pipeline");
        add(zeros(delay_samples(design_) + period_));
        set_.neighbours = rivals_.total();
        set_.not_told = rivals_.remaining_names();
        set_.corners = count_corners(design_, set_.codes);
        const auto lanes = static_cast<std::size_t>(design_.clock.lanes);
        add(zeros(flushed_outputs * period_));
        add(zeros((lanes - set_.codes.size() % lanes) % lanes));
        return std::move(set_);
    }

private:
    void begin(const std::string& name, const std::string& purpose) {
        if (!set_.segments.empty() && set_.segments.back().inputs == 0) set_.segments.pop_back();
        set_.segments.push_back({name, purpose, set_.codes.size(), 0});
    }

    void add(const Signal& codes) {
        for (const Iq code : codes) probe_.feed(code, set_.outputs);
        rivals_.feed(codes, set_.outputs);
        set_.codes.insert(set_.codes.end(), codes.begin(), codes.end());
        set_.segments.back().inputs += codes.size();
    }

    Signal zeros(std::size_t samples) const { return Signal(samples, code_of(design_.adc, Iq{})); }
    Iq both(Sample code) const { return {code, design_.adc.output.complex ? code : 0}; }
    int random_channel() { return static_cast<int>(noise_.below(static_cast<std::size_t>(design_.output.channels()))); }

    /// Long enough to fill the CIC, and then for outputs in every phase of the mixer.
    std::size_t hold_samples() const {
        const std::size_t phases = mixer_phases(design_);
        return cic_span_samples(design_) + (phases / std::gcd(phases, spacing_) + 2) * spacing_;
    }

    /// `codes`, which are to come next, and then full scale that follows the mixer's signs.
    Signal then_full_scale(Signal codes, int channel, int sign, std::size_t samples) const {
        while (samples-- > 0) codes.push_back(extreme_code(design_, probe_.inputs() + codes.size(), channel, sign));
        return codes;
    }

    void add_growth(bool after_noise) {
        for (int channel = 0; channel < design_.output.channels(); ++channel) {
            for (const int sign : {-1, 1}) {
                begin(
                    fmt::format("growth-{}-{}{}", "iq"[channel], sign < 0 ? "low" : "high",
                                after_noise ? "-after-noise" : ""),
                    after_noise
                        ? "noise, which leaves pruning error behind, and then full scale that follows the mixer's signs"
                        : "full scale that follows the mixer's signs");
                add(then_full_scale(noise_.codes(after_noise ? 2 * spacing_ : 0), channel, sign, hold_samples()));
            }
        }
    }

    void add_constants() {
        const std::size_t samples = std::max(hold_samples(), mixer_phases(design_));
        begin("most-negative", "the lowest code, in every phase of the mixer");
        add(Signal(samples, both(design_.adc.min_code())));
        begin("most-positive", "the highest code, in every phase of the mixer");
        add(Signal(samples, both(design_.adc.max_code())));
    }

    void add_impulses() {
        begin("impulses", "single full-scale codes between zeros, each one phase later than the last");
        const std::size_t gap = (span_samples(design_) + 4 * period_ - 1) / period_ * period_;
        const AdcDesign& adc = design_.adc;
        for (int k = 0; k < (design_.mixer ? 4 : 2); ++k) {
            Signal codes = zeros(gap + 1);
            part(codes.back(), k % adc.output.channels()) = k % 3 == 0 ? adc.max_code() : adc.min_code();
            add(codes);
        }
        add(zeros(gap));
    }

    void add_fir_peaks() {
        Wave taps(span_samples(design_));
        taps[0] = 1;
        apply_filters(taps, design_);
        const Triggers triggers = chain_triggers(design_);
        for (int channel = 0; channel < design_.output.channels(); ++channel) {
            for (const int sign : {-1, 1}) {
                begin(fmt::format("fir-peak-{}-{}", "iq"[channel], sign < 0 ? "low" : "high"),
                      "full scale that follows the signs of the mixer and of the whole chain's taps");
                const std::size_t trigger = probe_.inputs() + taps.size() - 1 + delay_samples(design_);
                Signal codes = zeros(triggers.trigger(triggers.among(trigger)) - trigger);
                for (auto tap = taps.rbegin(); tap != taps.rend(); ++tap) {
                    codes = then_full_scale(std::move(codes), channel, tap->real() < 0 ? -sign : sign, 1);
                }
                add(codes);
            }
        }
    }

    /// Noise at some level, which is quiet enough in some attempts for any output not to saturate.
    Signal some_noise(std::size_t samples) {
        Signal codes =
            noise_.codes(samples, noise_.below(2) == 0 ? 0 : static_cast<int>(noise_.below(design_.adc.bits)));
        if (noise_.below(4) == 0) codes[noise_.below(samples)] = both(design_.adc.min_code());
        return codes;
    }

    /// One attempt at a burst that brings a wanted input to a site. Early attempts are short.
    std::optional<Signal> aimed_burst(const RoundingSite& site, int channel, const Steering::Wanted& wanted,
                                      std::size_t attempt) {
        if (site.block == RoundingSite::Block::mixer) {
            Signal burst =
                some_noise(std::max<std::size_t>(hold_samples(), 8) << std::min<std::size_t>(attempt / 4, 4));
            return steering_.steer_mixer(probe_, site, channel, wanted, burst) > 0 ? std::optional(burst)
                                                                                   : std::nullopt;
        }
        const std::size_t most_outputs = std::min(attempt / 2 + 1, cic_span_samples(design_) / spacing_ + 4);
        Signal burst = some_noise(steering_.burst_samples(probe_, site, 1 + noise_.below(most_outputs)));
        return steering_.steer(probe_, site, channel, wanted, burst) ? std::optional(burst) : std::nullopt;
    }

    void add_ties(const RoundingSite& site) {
        begin("ties-" + site.name, "values exactly between two results, of both signs and parities");
        for (const Tie tie : all_ties) {
            const auto wanted = [&](const BigInteger& input) { return site.tie(input) == tie; };
            for (int channel = 0; channel < design_.output.channels(); ++channel) {
                const std::size_t limit = steering_.work() + work_for_a_tie;
                const auto has_time = [&] {
                    return site.block != RoundingSite::Block::mixer && steering_.work() < limit;
                };
                for (std::size_t attempt = 0; attempt < 2 * least_attempts || has_time(); ++attempt) {
                    if (const auto burst = aimed_burst(site, channel, wanted, attempt)) {
                        add(*burst);
                        break;
                    }
                }
            }
        }
    }

    /// One guess at what tells a rival: an output on the edge between two results, a tie, full scale, or plain noise.
    Signal guess(std::size_t attempt) {
        const std::size_t kind = noise_.below(8);
        if (kind == 0) {
            // One draw a statement: compilers evaluate arguments in different orders.
            const int sign = noise_.below(2) == 0 ? -1 : 1;
            const int channel = random_channel();
            return then_full_scale(some_noise(1 + noise_.below(2 * period_)), channel, sign,
                                   hold_samples() + span_samples(design_));
        }
        if (kind > 1 && !sites_.empty()) {
            const RoundingSite& site = sites_[noise_.below(sites_.size())];
            const bool at_tie = kind == 2 || site.block == RoundingSite::Block::mixer;
            const auto wanted = [&](const BigInteger& input) {
                return at_tie ? site.tie(input).has_value() : site.is_edge(input);
            };
            if (auto burst = aimed_burst(site, random_channel(), wanted, attempt)) return *burst;
        }
        return some_noise(hold_samples() + period_);
    }

    void add_against_rivals() {
        begin("neighbours", "bursts that tell the design from those that the other segments leave alike");
        std::size_t work = 0;
        const std::size_t limit = steering_.work() + work_for_rivals;
        for (std::size_t attempt = 0;
             rivals_.remaining() > 0 && (attempt < least_attempts || steering_.work() + work < limit); ++attempt) {
            Signal burst = guess(attempt);
            const Signal after =
                noise_.codes(delay_samples(design_) + (design_.fir ? span_samples(design_) / 2 + period_ : 0));
            burst.insert(burst.end(), after.begin(), after.end());
            Probe probe = probe_;
            Signal outputs;
            for (const Iq code : burst) probe.feed(code, outputs);
            work += (burst.size() + 32) * (rivals_.remaining() + 1);
            if (rivals_.would_tell(burst, outputs)) add(burst);
        }
    }

    const Design& design_;
    std::size_t period_;   ///< Inputs for each output of the chain.
    std::size_t spacing_;  ///< The same for the CIC.
    std::vector<RoundingSite> sites_;
    VectorSet set_;
    Probe probe_;
    Rivals rivals_;
    Noise noise_;
    Steering steering_;
};

}  // namespace

VectorSet make_vector_set(const Design& design) {
    const std::size_t span = std::max<std::size_t>(span_samples(design), chain_triggers(design).period());
    if (span > max_span_samples) {
        throw Error(
            fmt::format("{}: one output takes {} inputs, past the limit of {} for a vector set; check the RTL at a "
                        "lower cic.decimation",
                        design.name, span, max_span_samples));
    }
    return Stimulus(design).make();
}

}  // namespace qddc
