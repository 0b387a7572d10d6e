#include "verify/corners/site_tally.h"

#include "design/bounds.h"
#include "stage/rounding.h"

namespace qddc {

SiteTally::SiteTally(const Stage& stage, const Bounds& bounds) {
    const std::vector<Site> all = stage.sites();
    for (const Site& site : all) {
        const OutputStep& step = site.step;
        Entry& entry =
            sites.emplace_back(Entry{stage.name + (site.name.empty() ? "" : '.' + site.name), SiteRule(step), {}});
        for (const SiteEvent tie : {positive_even_tie, positive_odd_tie, negative_even_tie, negative_odd_tie})
            entry.possible[tie] = entry.rule.has_ties();
        if (step.bits == 0) continue;
        const bool may_pass = step.overflow == Overflow::wrap ? !bounds.wraps.empty() : bounds.saturates;
        const bool gives_output = &site == &all.back();
        const Range output = bounds.output.overall();
        const Range rails = register_range(step.bits, step.is_signed);
        const bool only_negates = step.multiply == -1 && step.shift == 0 && step.add == 0 && !site.keys;
        entry.possible[past_a_rail] = may_pass;
        entry.possible[low_rail] = !only_negates && (gives_output ? output.low <= rails.low : may_pass);
        entry.possible[high_rail] = gives_output ? output.high >= rails.high : may_pass;
    }
}

void SiteTally::see(std::size_t site, int rail, const Register& value, const Register& error) {
    if (!is_on) return;
    Entry& entry = sites[site];
    const SiteEvents events = entry.rule.events(value, error);
    if (events.none()) return;
    for (std::size_t event = 0; event < site_events; ++event) entry.hits[rail][event] += events[event] ? 1 : 0;
}

std::vector<SiteTally> site_tallies(const Stages& stages) {
    const std::vector<Bounds> bounds = chain_bounds(stages);
    std::vector<SiteTally> tallies;
    for (std::size_t k = 0; k < stages.size(); ++k) tallies.emplace_back(*stages[k], bounds[k]);
    return tallies;
}

}  // namespace qddc
