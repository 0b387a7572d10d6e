#include <algorithm>
#include <cmath>

#include "verify/vectors/draft.h"

namespace qddc {
namespace {

constexpr std::size_t least_trial_samples = 32;
constexpr std::size_t least_attempts = 4;

/// What a trial brings to one site, and what all trials so far say of the values that can come there.
class SiteWatch final : public Witness {
public:
    SiteWatch(std::size_t site, const SiteRule& rule) : site_(site), rule_(rule) {}

    void see(std::size_t site, int rail, const Register& value, const Register& error) override {
        if (site != site_) return;
        events[rail] |= rule_.events(value, error);
        double size = static_cast<double>(static_cast<std::int64_t>(value[0]));
        if (value[1] != (size < 0 ? UINT64_MAX : 0)) size = to_integer(value).convert_to<double>();
        low_[rail] = std::min(low_[rail], size);
        high_[rail] = std::max(high_[rail], size);
        used_bits_[rail] |= value[0];
    }

    /// False if the values are far too small, of the other sign, or all end in too many zeros.
    bool may_tie(int rail, SiteEvent tie) const {
        if (rule_.step.error_feedback) return used_bits_[rail] != 0 || rule_.step.add != 0;
        const auto nearest = rule_.tie_near(BigInteger((low_[rail] + high_[rail]) / 2), tie);
        if (!nearest || used_bits_[rail] == 0) return false;
        const auto value = nearest->convert_to<double>();
        const bool has_its_bits =
            value == 0 || static_cast<int>(lsb(abs(*nearest))) >= __builtin_ctzll(used_bits_[rail]);
        return has_its_bits && value >= 2 * low_[rail] && value <= 2 * high_[rail];
    }

    std::array<SiteEvents, 2> events;

private:
    std::size_t site_;
    const SiteRule& rule_;
    std::array<double, 2> low_{};
    std::array<double, 2> high_{};
    std::array<std::uint64_t, 2> used_bits_{};
};

class SiteSearch {
public:
    SiteSearch(Draft& draft, std::size_t stage, std::size_t site)
        : draft_(draft),
          stage_(stage),
          site_(site),
          entry_(draft.tallies[stage].sites[site]),
          rails_(draft.design.stages[stage]->output.channels()),
          watch_(site, entry_.rule) {}

    bool lacks(SiteEvents events) const { return ((lacking(0) | lacking(rails_ - 1)) & events).any(); }

    /// Full scale that suits the chain's taps, at all levels and after all sorts of past.
    void seek_rails(std::uint64_t work) {
        const SiteEvents rails = SiteEvents().set(low_rail).set(high_rail).set(past_a_rail);
        const std::uint64_t limit = draft_.work + work;
        for (std::size_t attempt = 0; lacks(rails) && (attempt < least_attempts || draft_.work < limit); ++attempt)
            try_burst(attempt % 4 == 3 && attempt >= least_attempts ? any_noise() : any_peak(attempt), rails);
    }

    void seek_ties(std::uint64_t work) {
        const SiteEvents ties((1 << low_rail) - 1);
        const std::uint64_t start = draft_.work;
        for (std::size_t attempt = 0; lacks(ties) && (attempt < 4 * least_attempts || draft_.work < start + work / 16);
             ++attempt)
            try_burst(attempt % 4 == 0 && attempt < 64 ? any_peak(attempt / 4) : any_noise(), ties);
        for (std::size_t attempt = 0; attempt == 0 || draft_.work < start + work; ++attempt) {
            const std::uint64_t before = draft_.work;
            for (int rail = 0; rail < rails_; ++rail) {
                for (const SiteEvent tie : {positive_even_tie, positive_odd_tie, negative_even_tie, negative_odd_tie}) {
                    if (!lacking(rail)[tie] || !watch_.may_tie(rail, tie) || draft_.work > start + 2 * work) continue;
                    const Spot spot{stage_, site_, rail, entry_.rule};
                    if (const auto burst = draft_.steering.to_tie(draft_.probe, spot, tie, attempt)) draft_.add(*burst);
                }
            }
            if (draft_.work == before) return;
            // Where each sample is a draw of its own, as in a mixer, chance does better than steering.
            for (const std::uint64_t limit = draft_.work + (draft_.work - before) / 2;
                 lacks(ties) && draft_.work < limit;)
                try_burst(any_noise(), ties);
        }
    }

private:
    SiteEvents lacking(int rail) const {
        SiteEvents events = entry_.possible;
        for (std::size_t event = 0; event < site_events; ++event)
            events[event] = events[event] && entry_.hits[rail][event] == 0;
        return events;
    }

    Signal any_noise() {
        const std::size_t samples =
            std::max(2 * draft_.drive.reach(stage_).span, least_trial_samples << draft_.noise.below(3));
        return draft_.noise.of_any_kind(draft_.drive.burst_samples(draft_.probe, stage_, samples));
    }

    Signal any_peak(std::size_t attempt) {
        return draft_.any_peak(stage_, static_cast<int>(attempt / 2) % rails_, attempt % 2 == 0 ? -1 : 1,
                               attempt >= least_attempts);
    }

    void try_burst(const Signal& burst, SiteEvents sought) {
        watch_.events = {};
        Probe probe = draft_.probe.part(0, stage_ + 1);
        probe.watch(stage_, &watch_);
        probe.run(burst);
        for (int rail = 0; rail < rails_; ++rail) {
            if ((watch_.events[rail] & lacking(rail) & sought).any()) return draft_.add(burst);
        }
    }

    Draft& draft_;
    std::size_t stage_;
    std::size_t site_;
    const SiteTally::Entry& entry_;
    int rails_;
    SiteWatch watch_;
};

}  // namespace

void add_site_corners(Draft& draft, std::uint64_t work) {
    const std::uint64_t limit = draft.work + work;
    std::vector<std::pair<std::size_t, std::size_t>> sites;
    for (std::size_t stage = 0; stage < draft.tallies.size(); ++stage) {
        for (std::size_t site = 0; site < draft.tallies[stage].sites.size(); ++site) {
            if (SiteSearch(draft, stage, site).lacks(SiteEvents().set())) sites.emplace_back(stage, site);
        }
    }
    // What is sought at the end of a chain often turns up earlier in it too.
    for (; !sites.empty() && draft.work < limit; sites.pop_back()) {
        const auto [stage, site] = sites.back();
        const std::uint64_t share = (limit - draft.work) / std::clamp<std::size_t>(sites.size(), 2, 8);
        const std::string& name = draft.tallies[stage].sites[site].name;
        SiteSearch search(draft, stage, site);
        draft.begin("rails-" + name, "values at both ends of the register, and past them");
        search.seek_rails(std::min(share / 8, work / 128));
        draft.begin("ties-" + name, "values exactly between two results, of both signs and parities");
        search.seek_ties(share);
    }
}

}  // namespace qddc
