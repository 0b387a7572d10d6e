#include "verify/corners/corners.h"

#include <fmt/core.h>

#include <algorithm>
#include <deque>

#include "design/chain.h"
#include "design/scalar_chain.h"
#include "dsp/datapath.h"
#include "verify/corners/linear_view.h"
#include "verify/corners/site_tally.h"
#include "verify/reach.h"

namespace qddc {
namespace {

constexpr std::size_t frames_at_once = 512;
constexpr double most_counting_work = 1 << 27;

/// The corners of the codes themselves: the lowest in each phase, and one alone between zeros.
class CodeCorners {
public:
    explicit CodeCorners(const Design& design)
        : adc_(design.adc),
          block_(design.stages.size() > 1 ? design.stages[1]->name : ""),
          phases_(first_block_phases(design.stages)),
          span_(reach_of(design.stages, design.stages.size()).span),
          lowest_(phases_.size()),
          streams_(design.adc.output.streams, {span_, false}) {}

    void see(const Signal& codes) {
        for (const Iq code : codes) {
            auto& [zeros, is_alone] = streams_[seen_ % streams_.size()];
            lowest_[seen_++ / streams_.size() % phases_.size()] += code.i == adc_.min_code() ? 1 : 0;
            const bool is_zero = code == quiet_code(adc_);
            if (!is_zero) is_alone = zeros >= span_;
            zeros = is_zero ? zeros + 1 : 0;
            impulses_ += is_alone && zeros == span_ ? 1 : 0;
        }
    }

    void list_lowest(std::vector<Corner>& corners) const {
        if (phases_.size() == 1) return corners.push_back({"most negative code", lowest_[0]});
        for (std::uint64_t phase = 0; phase <= *std::max_element(phases_.begin(), phases_.end()); ++phase) {
            const auto place =
                static_cast<std::size_t>(std::find(phases_.begin(), phases_.end(), phase) - phases_.begin());
            if (place < phases_.size())
                corners.push_back({fmt::format("most negative code in {} phase {}", block_, phase), lowest_[place]});
        }
    }

    void list_impulses(std::vector<Corner>& corners) const {
        if (adc_.has_code(adc_.zero_code())) corners.push_back({"impulse", impulses_});
    }

private:
    const AdcDesign& adc_;
    std::string block_;
    std::vector<std::uint64_t> phases_;
    std::uint64_t span_;
    std::vector<std::uint64_t> lowest_;
    std::vector<std::pair<std::uint64_t, bool>> streams_;
    std::uint64_t seen_ = 0;
    std::uint64_t impulses_ = 0;
};

/// The outputs of the first filter whose every input is as far as the front stages can take it, in the direction of its
/// tap. After noise, the filter's registers have held values that are not full scale.
class GrowthCorners {
public:
    explicit GrowthCorners(const Design& design)
        : adc_(design.adc),
          front_(front_stages(design.stages)),
          format_(design.stages[front_ - 1]->output),
          extremes_(extreme_codes(adc_)),
          actual_(design, 0, front_) {
        for (std::size_t k = 0; k < extremes_.size(); ++k) at_extremes_.emplace_back(design, 0, front_);
        if (front_ == design.stages.size()) return;
        const Reach reach = reach_of(design.stages, front_ + 1);
        kept_frames_ = reach.span + reach.delay;
        taps_ = Taps(*design.stages[front_]);
        rate_ = design.stages[front_]->rate;
    }

    void see(const Values& codes) {
        const std::size_t frames = codes.size() / adc_.output.values();
        const auto width = static_cast<std::size_t>(format_.values());
        const auto noise = std::find_if(codes.begin(), codes.end(), [&](Sample code) {
            return adc_.bits < 3 || (code != adc_.zero_code() && code > adc_.min_code() + 1 && code < adc_.max_code());
        });
        if (noise != codes.end())
            first_noise_ = std::min(first_noise_, seen_ + (noise - codes.begin()) / adc_.output.values());
        add_ends(codes, frames);
        for (std::uint64_t m = rate_.among(seen_); m < rate_.among(seen_ + frames); ++m) {
            for (std::size_t k = 0; k < width; ++k) {
                for (const int side : {0, 1}) count(m, k, side);
            }
        }
        seen_ += frames;
        for (; oldest_ + kept_frames_ < seen_; ++oldest_) ends_.erase(ends_.begin(), ends_.begin() + format_.values());
    }

    void list(std::vector<Corner>& corners) const {
        for (int rail = 0; rail < format_.channels(); ++rail) {
            for (const int side : {0, 1}) {
                const std::string name =
                    fmt::format("worst-case growth, {} {}", "IQ"[rail], side == 0 ? "low" : "high");
                corners.insert(corners.end(),
                               {{name, hits_[rail][side]}, {name + ", after noise", noisy_[rail][side]}});
            }
        }
    }

private:
    void add_ends(const Values& codes, std::size_t frames) {
        Values actual(frames * format_.values());
        actual_.process(codes.data(), frames, actual.data());
        std::vector<std::array<bool, 2>> ends(actual.size(), {true, true});
        Values constant(codes.size());
        Values extreme(actual.size());
        for (std::size_t e = 0; e < extremes_.size(); ++e) {
            for (std::size_t k = 0; k < constant.size(); ++k)
                constant[k] = part(extremes_[e], adc_.output.complex ? k % 2 : 0);
            at_extremes_[e].process(constant.data(), frames, extreme.data());
            for (std::size_t k = 0; k < actual.size(); ++k)
                ends[k] = {ends[k][0] && actual[k] <= extreme[k], ends[k][1] && actual[k] >= extreme[k]};
        }
        ends_.insert(ends_.end(), ends.begin(), ends.end());
    }

    void count(std::uint64_t m, std::size_t value, int side) {
        std::uint64_t first = UINT64_MAX;
        const bool is_extreme = taps_.each(m, [&](std::int64_t n, double weight) {
            first = static_cast<std::uint64_t>(n);
            return n >= static_cast<std::int64_t>(oldest_) &&
                   ends_[(first - oldest_) * format_.values() + value][weight > 0 ? side : 1 - side];
        });
        if (!is_extreme || first == UINT64_MAX) return;
        ++hits_[value % format_.channels()][side];
        noisy_[value % format_.channels()][side] += first_noise_ < first ? 1 : 0;
    }

    const AdcDesign& adc_;
    std::size_t front_;
    SampleFormat format_;
    Signal extremes_;
    Datapath actual_;
    std::deque<Datapath> at_extremes_;
    Taps taps_;
    Rate rate_;
    std::uint64_t kept_frames_ = 1;
    std::deque<std::array<bool, 2>>
        ends_;  ///< Whether each value from frame oldest_ on is the lowest, and the highest.
    std::uint64_t oldest_ = 0;
    std::uint64_t seen_ = 0;
    std::uint64_t first_noise_ = UINT64_MAX;
    std::uint64_t hits_[2][2] = {};
    std::uint64_t noisy_[2][2] = {};
};

void list_sites(const SiteTally& tally, std::vector<Corner>& corners) {
    constexpr const char* names[] = {"tie, positive and even",
                                     "tie, positive and odd",
                                     "tie, negative and even",
                                     "tie, negative and odd",
                                     "low rail",
                                     "high rail"};
    for (const auto& [name, rule, possible, hits] : tally.sites) {
        for (std::size_t event = 0; event < past_a_rail; ++event) {
            const std::uint64_t count = hits[0][event] + hits[1][event];
            // Bounds are loose, so a rail that no value can pass may be out of reach as well.
            const bool is_owed = event < low_rail || possible[past_a_rail];
            if (possible[event] && (is_owed || count > 0)) corners.push_back({name + ' ' + names[event], count});
        }
    }
}

}  // namespace

std::vector<Corner> count_corners(const Design& design, const Tape& codes, std::uint64_t inputs) {
    CodeCorners code_corners(design);
    GrowthCorners growth(design);
    std::vector<SiteTally> tallies = site_tallies(design.stages);
    std::vector<Meter> meters(tallies.size());
    for (std::size_t k = 0; k < tallies.size(); ++k) meters[k].witness = &tallies[k];
    ScalarChain chain(design.stages, meters);
    const std::vector<Turn> turns = designed_turns(design.stages, 0, design.stages.size());
    auto turn = turns.begin();
    for (std::uint64_t first = 0; first < inputs; first += frames_at_once) {
        const Values values = codes.read(first, std::min<std::uint64_t>(frames_at_once, inputs - first));
        const Signal samples = to_samples(values, design.adc.output.complex);
        code_corners.see(samples);
        growth.see(values);
        for (std::size_t k = 0, n = first; k < samples.size(); k += design.adc.output.streams, ++n) {
            // A tally knows only the steps as designed.
            for (; turn != turns.end() && turn->sample <= n; ++turn) tallies[turn->stage].is_on &= turn->is_of_phase();
            chain.process(&samples[k], [](const Iq*) {});
        }
    }
    std::vector<Corner> corners;
    code_corners.list_lowest(corners);
    growth.list(corners);
    code_corners.list_impulses(corners);
    for (const SiteTally& tally : tallies) list_sites(tally, corners);
    return corners;
}

Coverage coverage_of(const Design& design, const Tape& codes, std::uint64_t outputs) {
    auto work = static_cast<double>(extreme_codes(design.adc).size() * design.output.streams);
    double inputs = 1;
    for (const StagePointer& stage : design.stages) {
        work += inputs * static_cast<double>(work_for_input(*stage) * stage->output.streams);
        inputs *= stage->rate.ratio();
    }
    const std::uint64_t needed = outputs == 0 ? 0 : chain_triggers(design).trigger(outputs - 1) + 1;
    const std::uint64_t counted = std::min(needed, static_cast<std::uint64_t>(most_counting_work / work));
    if (counted == 0) return {};
    return {count_corners(design, codes, counted), counted, counted == needed};
}

}  // namespace qddc
