#include <algorithm>
#include <utility>

#include "verify/vectors/draft.h"

namespace qddc {
namespace {

constexpr std::size_t least_burst_samples = 64;
/// With a smaller shift, noise meets the edges often enough.
constexpr int least_steered_shift = 7;

std::uint64_t overflows_at(const SiteTally& tally, std::size_t site) {
    return tally.sites[site].hits[0][past_a_rail] + tally.sites[site].hits[1][past_a_rail];
}

/// Tries short bursts against the rivals that differ from the design in one stage.
class StageSearch {
public:
    StageSearch(Draft& draft, std::size_t stage) : draft_(draft), stage_(stage), tally_(draft.tallies[stage]) {}

    /// Most rivals that are left are the same design by another name. So it goes on to all of `work` only once it has
    /// seen one differ, and later stages hide that.
    void run(std::uint64_t work) {
        for (std::size_t site = tally_.sites.size(), limit = draft_.work + work / 2; site-- > 0 && draft_.work < limit;)
            try_beside_edges(site, limit);
        const std::uint64_t start = draft_.work;
        std::array<std::uint64_t, ways> spent{};
        for (std::size_t attempt = 0;; ++attempt) {
            const std::vector<const Rival*> left = rivals_left();
            const std::uint64_t before = draft_.work;
            if (left.empty() || (before - start > (near_miss_.empty() ? work / 16 : work) && attempt >= ways)) return;
            const auto way = std::min_element(spent.begin(), spent.end() - (near_miss_.empty() ? 2 : 0));
            try_burst(guess(static_cast<Way>(way - spent.begin()), *left[draft_.noise.below(left.size())]));
            *way += draft_.work - before;
        }
    }

private:
    enum Way : std::size_t { by_noise, by_peak, by_tie, by_edge, by_variation, ways };

    std::vector<const Rival*> rivals_left() const {
        std::vector<const Rival*> left;
        for (const RivalRun& run : draft_.rivals) {
            if (run.rival().stage == stage_ && run.rival().may_be_told) left.push_back(&run.rival());
        }
        return left;
    }

    int any_rail(std::size_t stage) { return int(draft_.noise.below(draft_.design.stages[stage]->output.channels())); }

    Signal with_tail(Signal burst, std::size_t stage) {
        const Signal tail = draft_.tail(stage);
        burst.insert(burst.end(), tail.begin(), tail.end());
        return burst;
    }

    /// A slip that is worth one unit at a site shows only right beside the edge between two results. Those values are
    /// the ties of the same step with another `add`.
    void try_beside_edges(std::size_t site, std::uint64_t limit) {
        const OutputStep step = tally_.sites[site].rule.step;
        if (step.shift < least_steered_shift || step.shift > 60 || step.add != static_cast<int>(step.add) ||
            step.multiply != static_cast<int>(step.multiply))
            return;
        const bool cuts = step.rounding == Rounding::floor || step.rounding == Rounding::zero;
        for (std::size_t attempt = 0; attempt < 24 && draft_.work < limit; ++attempt) {
            const std::vector<const Rival*> left = rivals_left();
            if (std::all_of(left.begin(), left.end(), [](const Rival* rival) { return rival->site.has_value(); }))
                return;
            OutputStep moved = step;
            moved.add += (cuts ? std::int64_t{1} << (step.shift - 1) : 0) + (int(attempt % 3) - 1) * step.multiply;
            const SiteRule rule(moved);
            if (!rule.has_ties()) continue;
            const auto burst = draft_.steering.to_tie(draft_.probe, {stage_, site, any_rail(stage_), rule},
                                                      static_cast<SiteEvent>(attempt / 3 % low_rail), attempt / 6);
            if (burst) try_burst(with_tail(*burst, stage_));
        }
    }

    Signal guess(Way way, const Rival& rival) {
        Noise& noise = draft_.noise;
        if (way == by_peak) {
            const int rail = any_rail(stage_);
            return with_tail(draft_.any_peak(stage_, rail, noise.below(2) == 0 ? -1 : 1, true), stage_);
        }
        if (way == by_variation) return varied(near_miss_);
        const std::size_t stage = way == by_edge ? stage_ + noise.below(draft_.last_stage() + 1 - stage_) : stage_;
        const auto& sites = draft_.tallies[stage].sites;
        if (way != by_noise && !sites.empty()) {
            const std::size_t late_site = sites.size() - 1 - noise.any_size_below(sites.size());
            const std::size_t site = way == by_tie ? rival.site.value_or(late_site) : late_site;
            const Spot spot{stage, site, any_rail(stage), sites[site].rule};
            if (way == by_edge) return with_tail(draft_.steering.to_edge(draft_.probe, spot), stage);
            const auto tie = static_cast<SiteEvent>(noise.below(low_rail));
            const auto burst = spot.rule.has_ties() && !rival.is_of_overflow
                                   ? draft_.steering.to_tie(draft_.probe, spot, tie, noise.any_size_below(16))
                                   : std::nullopt;
            if (burst) return with_tail(*burst, stage);
        }
        const std::size_t last = draft_.last_stage();
        const std::size_t samples = std::max(2 * draft_.drive.reach(last).span, least_burst_samples);
        return noise.of_any_kind(draft_.drive.burst_samples(draft_.probe, last, samples));
    }

    /// Keeps some of a burst, in the hope that the rival still differs and that the rest hides it no longer.
    Signal varied(Signal burst) {
        Noise& noise = draft_.noise;
        const std::size_t first = noise.below(burst.size());
        const std::size_t count =
            noise.below(2) == 0 ? burst.size() - first : 1 + noise.any_size_below(burst.size() - first);
        const Signal other = noise.of_any_kind(count);
        std::copy(other.begin(), other.end(), &burst[first]);
        return burst;
    }

    void try_burst(const Signal& burst) {
        for (auto& site : tally_.sites) site.hits = {};
        std::vector<Signal> signals;
        Probe front = draft_.probe.part(0, stage_ + 1);
        front.watch(stage_, &tally_);
        const Signal own = front.run(burst, &signals);
        bool has_rest = false;
        for (const RivalRun& run : draft_.rivals) {
            const Rival& rival = run.rival();
            if (rival.stage != stage_) continue;
            if (rival.is_of_overflow && overflows_at(tally_, *rival.site) == 0) continue;
            if (!run.may_differ(signals, burst)) continue;
            if (!std::exchange(has_rest, true))
                draft_.probe.part(stage_ + 1, draft_.last_stage() + 1).run(own, &signals);
            const auto outcome = run.copy().feed(signals, burst, draft_.outputs);
            if (outcome == RivalRun::Outcome::differs_inside) near_miss_ = burst;
            if (outcome != RivalRun::Outcome::told) continue;
            near_miss_.clear();
            return draft_.add(burst);
        }
    }

    Draft& draft_;
    std::size_t stage_;
    SiteTally tally_;
    Signal near_miss_;  ///< The latest burst that made a rival's own stage differ, and not the output.
};

}  // namespace

void add_against_rivals(Draft& draft, std::uint64_t work) {
    draft.begin("neighbours", "bursts that tell the design from those that the other segments leave alike");
    const std::uint64_t limit = draft.work + work;
    for (std::size_t stage = draft.last_stage() + 1; stage-- > 0 && draft.work < limit;)
        StageSearch(draft, stage).run((limit - draft.work) / 2);
}

}  // namespace qddc
