#include "verify/vectors/rivals.h"

#include <algorithm>

#include "design/chain.h"
#include "verify/corners/site_tally.h"
#include "verify/neighbours.h"

namespace qddc {
namespace {

constexpr std::uint64_t most_making_work = std::uint64_t{1} << 29;

void find_site(const Design& design, const Change& change, Rival& rival) {
    const Stage& stage = *design.stages[rival.stage];
    const std::vector<Site> sites = stage.sites();
    for (std::size_t k = 0; k < sites.size(); ++k) {
        if (!sites[k].keys) continue;
        const std::string keys = stage.name + '.' + *sites[k].keys;
        rival.is_of_overflow = change.key == keys + "overflow";
        if (!rival.is_of_overflow && change.key != keys + "rounding") continue;
        rival.site = k;
        return;
    }
}

}  // namespace

std::vector<Rival> rivals_of(const Design& design) {
    const Neighbours neighbours = neighbours_of(design);
    std::vector<Slip> slips;
    for (const Change& change : neighbours.subtle.list) slips.push_back({change.text(), "", {change}});
    std::copy_if(neighbours.slips.begin(), neighbours.slips.end(), std::back_inserter(slips),
                 [](const Slip& slip) { return slip.is_subtle; });
    // A stride with no factor in common with a site's number of slips meets each sort of them.
    const std::size_t needed = slips.size() * neighbour_work(design) / most_making_work;
    const std::size_t stride = needed == 0 ? 1 : (needed / 14 + 1) * 14 + 1;
    const std::vector<SiteTally> tallies = site_tallies(design.stages);
    std::vector<Rival> rivals;
    for (std::size_t k = 0; k < slips.size(); k += stride) {
        auto changed = neighbour(design, slips[k].changes);
        if (!changed) continue;
        const Change& change = slips[k].changes[0];
        rivals.push_back({slips[k].name,
                          slips[k].changes,
                          std::move(*changed),
                          stage_number(design, block_of(change), "vectors"),
                          {}});
        Rival& rival = rivals.back();
        find_site(design, change, rival);
        rival.may_be_told = !rival.is_of_overflow || tallies[rival.stage].sites[*rival.site].possible[past_a_rail];
    }
    return rivals;
}

RivalRun::RivalRun(const Design& design, const Rival& rival, int stream, std::uint64_t& work)
    : RivalRun(design, rival, Probe(rival.design.stages, stream, work)) {}

RivalRun::RivalRun(const Design& design, const Rival& rival, const Probe& whole)
    : rival_(&rival),
      own_(whole.part(rival.stage, rival.stage + 1)),
      rest_(whole.part(rival.stage + 1, whole.stages())),
      is_rest_alike_(std::equal(design.stages.begin(), design.stages.end(), rival.design.stages.begin(),
                                [](const auto& a, const auto& b) { return a->output.bits == b->output.bits; })) {}

RivalRun::Outcome RivalRun::feed(const std::vector<Signal>& signals, const Signal& codes, const Signal& earlier) {
    const Signal own = own_.run(rival_->stage == 0 ? codes : signals[rival_->stage - 1]);
    const Signal& latest = signals.back();
    bool differs = false;
    for (const Iq output : rest_.run(own)) {
        const std::uint64_t m = outputs_++;
        if (m < earlier.size() + latest.size())
            differs |= output != (m < earlier.size() ? earlier[m] : latest[m - earlier.size()]);
    }
    return differs ? Outcome::told : own == signals[rival_->stage] ? Outcome::alike : Outcome::differs_inside;
}

bool RivalRun::may_differ(const std::vector<Signal>& signals, const Signal& codes) const {
    return !is_rest_alike_ ||
           own_.copy().run(rival_->stage == 0 ? codes : signals[rival_->stage - 1]) != signals[rival_->stage];
}

}  // namespace qddc
