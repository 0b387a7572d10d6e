#include "verify/vectors/draft.h"

#include "design/chain.h"

namespace qddc {

Draft::Draft(const Design& design, int stream, const std::vector<const Rival*>& untold, Signal& codes,
             std::vector<Segment>& segments)
    : design(design),
      probe(design.stages, stream, work),
      tallies(site_tallies(design.stages)),
      noise(design.adc, design.stimulus.seed + static_cast<std::uint64_t>(stream)),
      drive(design, work),
      steering(design.adc, drive, noise, work),
      codes_(codes),
      segments_(segments) {
    for (std::size_t k = 0; k < tallies.size(); ++k) probe.watch(k, &tallies[k]);
    for (const Rival* rival : untold) rivals.emplace_back(design, *rival, stream, work);
    run(codes);
}

void Draft::begin(const std::string& name, const std::string& purpose) {
    if (!segments_.empty() && segments_.back().inputs == 0) segments_.pop_back();
    segments_.push_back({name, purpose, codes_.size(), 0});
}

void Draft::add(const Signal& codes) {
    run(codes);
    codes_.insert(codes_.end(), codes.begin(), codes.end());
    segments_.back().inputs += codes.size();
}

Signal Draft::tail(std::size_t stage) {
    const Reach& here = drive.reach(stage);
    const Reach& end = drive.reach(last_stage());
    const std::uint64_t later = end.span - here.span + end.delay - here.delay;
    return noise.at_any_level(later + (stage == last_stage() ? 0 : chain_triggers(design).period()));
}

Signal Draft::any_peak(std::size_t stage, int rail, int sign, bool is_varied) {
    constexpr std::size_t longest_lead = 1 << 14;
    if (!is_varied) return drive.peak(probe, stage, rail, sign);
    const std::size_t lead = noise.any_size_below(noise.below(8) == 0 ? longest_lead : 64);
    const std::size_t least =
        drive.reach(stage).span + static_cast<std::size_t>(double(lead) / highest_ratio(design.stages));
    const std::size_t back =
        noise.below(static_cast<std::size_t>(triggers_of(design.stages, 0, stage + 1).ratio()) + 1);
    const Signal peak = drive.peak(probe, stage, rail, sign, least, back);
    // Where full scale wraps on the way, a little less goes further.
    return noise.below(2) == 0 ? peak : noise.scaled(peak, static_cast<double>(1 + noise.below(1024)) / 1024);
}

void Draft::run(const Signal& codes) {
    const std::uint64_t search_work = work;
    std::vector<Signal> signals;
    const Signal latest = probe.run(codes, &signals);
    for (auto rival = rivals.begin(); rival != rivals.end();)
        rival =
            rival->feed(signals, codes, outputs) == RivalRun::Outcome::told ? rivals.erase(rival) : std::next(rival);
    outputs.insert(outputs.end(), latest.begin(), latest.end());
    work = search_work;
}

}  // namespace qddc
