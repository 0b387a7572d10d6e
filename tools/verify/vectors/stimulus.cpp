#include <fmt/core.h>

#include <algorithm>

#include "design/chain.h"
#include "verify/vectors/draft.h"
#include "verify/vectors/long_noise.h"

namespace qddc {
namespace {

// In the units of work_for_input().
constexpr std::uint64_t work_for_sites = std::uint64_t{1} << 27;
constexpr std::uint64_t work_for_rivals = std::uint64_t{1} << 27;

/// More than the outputs that compare lets the RTL keep.
constexpr std::size_t flushed_outputs = 9;
constexpr std::uint64_t max_span_samples = std::uint64_t{1} << 20;
constexpr double max_outputs_of_an_input = 4096;
/// Of streams that are not treated alike, so many get bursts of their own.
constexpr int most_aimed_streams = 8;

void check_limits(const Design& design) {
    const Reach reach = reach_of(design.stages, design.stages.size());
    const Triggers triggers = chain_triggers(design);
    const double ratio = highest_ratio(design.stages);
    if (ratio > max_outputs_of_an_input) {
        throw Error(
            fmt::format("{}: one input becomes {:.0f} samples, past the limit of {} for a vector set; check the "
                        "RTL at a lower interpolation",
                        design.name, ratio, max_outputs_of_an_input));
    }
    const std::uint64_t span = std::max({reach.span, triggers.period(), reach.delay / 2, triggers.trigger(0) / 4});
    if (static_cast<double>(span) * ratio > max_span_samples) {
        throw Error(
            fmt::format("{}: one output takes {:.0f} inputs, past the limit of {} for a vector set; check the RTL "
                        "at a lower decimation",
                        design.name, static_cast<double>(span) * ratio, max_span_samples));
    }
}

std::size_t random_samples(const Design& design) {
    const std::size_t period = chain_triggers(design).period();
    return std::clamp<std::size_t>(2048 / period, 16, 256) * period;
}

const char* side_name(int sign) {
    return sign < 0 ? "low" : "high";
}

void add_growth(Draft& draft, bool after_noise) {
    const std::size_t spacing = triggers_of(draft.design.stages, 0, draft.drive.first_filter() + 1).period();
    for (int rail = 0; rail < draft.drive.front_rails(); ++rail) {
        for (const int sign : {-1, 1}) {
            draft.begin(fmt::format("growth-{}-{}{}", "iq"[rail], side_name(sign), after_noise ? "-after-noise" : ""),
                        after_noise
                            ? "noise, which leaves rounding error behind, and then the first filter's worst case"
                            : "full scale that follows the signs of the blocks up to the first filter");
            draft.add(draft.noise.codes(after_noise ? 2 * spacing : 0));
            draft.add(draft.drive.growth(draft.probe, rail, sign));
        }
    }
}

void add_constants(Draft& draft) {
    const AdcDesign& adc = draft.design.adc;
    const std::size_t samples = std::max(draft.drive.hold_samples(), first_block_phases(draft.design.stages).size());
    const auto held = [&](Sample code) { return Signal(samples, {code, adc.output.complex ? code : 0}); };
    draft.begin("most-negative", "the lowest code, in every phase of a counter");
    draft.add(held(adc.min_code()));
    draft.begin("most-positive", "the highest code, in every phase of a counter");
    draft.add(held(adc.max_code()));
}

void add_impulses(Draft& draft) {
    const Design& design = draft.design;
    const AdcDesign& adc = design.adc;
    const std::size_t period = chain_triggers(design).period();
    const std::size_t gap = (draft.drive.reach(draft.last_stage()).span + 4 * period - 1) / period * period;
    const bool mixes = design.stages.size() > 1 && design.stages[1]->response().mixes;
    draft.begin("impulses", "single full-scale codes between zeros, each one phase later than the last");
    for (int k = 0; k < (mixes ? 4 : 2); ++k) {
        Signal codes = draft.noise.zeros(gap + 1);
        part(codes.back(), k % adc.output.channels()) = k % 3 == 0 ? adc.max_code() : adc.min_code();
        draft.add(codes);
    }
    draft.add(draft.noise.zeros(gap));
}

void add_peaks(Draft& draft) {
    for (std::size_t k = draft.drive.first_filter() + 1; k <= draft.last_stage(); ++k) {
        const Stage& stage = *draft.design.stages[k];
        for (int rail = 0; rail < stage.output.channels(); ++rail) {
            for (const int sign : {-1, 1}) {
                draft.begin(fmt::format("{}-peak-{}-{}", stage.name, "iq"[rail], side_name(sign)),
                            "full scale that follows the signs of the whole chain up to this block");
                draft.add(draft.drive.peak(draft.probe, k, rail, sign));
            }
        }
    }
}

void add_fixed_segments(Draft& draft) {
    const Design& design = draft.design;
    const Triggers triggers = chain_triggers(design);
    if (triggers.trigger(0) >= triggers.period()) {
        draft.begin("lead-in", "zeros, while the first outputs are withheld");
        draft.add(draft.noise.zeros(triggers.trigger(0) + 1 - triggers.period()));
    }
    add_growth(draft, false);
    add_constants(draft);
    add_impulses(draft);
    draft.begin("random", "uniform over all codes");
    draft.add(draft.noise.codes(random_samples(design)));
    draft.begin("coarse", "random in only the top 3, 5 and 7 bits, which makes ties common");
    for (const int bits : {3, 5, 7}) draft.add(draft.noise.coarse(random_samples(design) / 16, bits));
}

/// The codes that every stream of the ADC gets.
Signal aimed_codes(const Design& design, const std::vector<Rival>& rivals, std::vector<Segment>& segments) {
    const bool are_alike = std::all_of(design.stages.begin(), design.stages.end(),
                                       [](const StagePointer& stage) { return stage->per_stream.empty(); });
    const int aimed = are_alike ? 1 : std::min(design.output.streams, most_aimed_streams);
    Signal codes;
    std::vector<const Rival*> untold;
    for (const Rival& rival : rivals) untold.push_back(&rival);
    for (int k = 0; k < aimed; ++k) {
        const int stream = k * design.output.streams / aimed;
        const Design own = for_stream(design, stream);
        Draft draft(own, stream, untold, codes, segments);
        if (k == 0) add_fixed_segments(draft);
        add_growth(draft, true);
        add_peaks(draft);
        add_site_corners(draft, work_for_sites / aimed);
        // The last corner has yet to reach the output.
        draft.add(draft.tail(0));
        add_against_rivals(draft, work_for_rivals / aimed);
        untold.clear();
        for (const RivalRun& run : draft.rivals) untold.push_back(&run.rival());
    }
    return codes;
}

/// Turns one stream's codes into a set's frames.
class Framer {
public:
    Framer(const Design& design, VectorSet& set) : format_(design.adc.output), set_(set) {
        set.codes = Tape(format_.values());
    }

    void add_to_all_streams(const Signal& codes) {
        for (const Iq code : codes) add_frames(Signal(format_.streams, code));
    }

    void add_frames(const Signal& codes) {
        Values values;
        append_values(codes.data(), codes.size(), format_.complex, values);
        set_.codes.append(values.data(), values.size());
    }

    /// Says what the frames since the last segment are for.
    void end_segment(const std::string& name, const std::string& purpose) {
        if (set_.segments.back().inputs == 0) set_.segments.pop_back();
        const std::size_t first = set_.segments.back().first_input + set_.segments.back().inputs;
        set_.segments.push_back({name, purpose, first, set_.codes.size() - first});
    }

private:
    SampleFormat format_;
    VectorSet& set_;
};

}  // namespace

VectorSet make_vector_set(const Design& design) {
    check_limits(design);
    const std::vector<Rival> rivals = rivals_of(design);
    const Triggers triggers = chain_triggers(design);
    VectorSet set;
    Framer framer(design, set);
    Noise noise(design.adc, ~design.stimulus.seed);
    framer.add_to_all_streams(aimed_codes(design, rivals, set.segments));
    const Reach reach = reach_of(design.stages, design.stages.size());
    if (const int streams = design.adc.output.streams; streams > 1) {
        for (std::size_t n = 0; n < random_samples(design) + reach.span; ++n) framer.add_frames(noise.codes(streams));
        framer.end_segment("streams",
                           "noise that differs between the streams, which until here have had the same codes");
    }

    // What shows only at the very end may be left in the RTL's pipeline, so it does not count.
    framer.add_to_all_streams(noise.zeros(reach.delay + triggers.period()));
    set.corners = count_corners(design, set.codes, set.codes.size());
    std::vector<const Rival*> left(rivals.size());
    std::transform(rivals.begin(), rivals.end(), left.begin(), [](const Rival& rival) { return &rival; });
    left = not_told(design, left, set.codes);
    const std::uint64_t aimed = set.codes.size();
    add_long_noise(design, left, noise, set.codes);
    if (set.codes.size() > aimed)
        framer.end_segment("noise", "uniform over all codes, until it has told the neighbours that no burst did");
    set.neighbours = rivals.size();
    for (const Rival* rival : left) set.not_told.push_back(rival->name);

    const auto lanes = static_cast<std::size_t>(design.clock.lanes);
    const std::uint64_t flushed = triggers.trigger(triggers.among(set.codes.size()) + flushed_outputs - 1) + 1;
    framer.add_to_all_streams(noise.zeros(ceil_ratio<std::uint64_t>(flushed, lanes) * lanes - set.codes.size()));
    framer.end_segment("flush", "zeros, which push the outputs before them through the RTL's pipeline");
    set.outputs = triggers.among(set.codes.size());
    return set;
}

}  // namespace qddc
