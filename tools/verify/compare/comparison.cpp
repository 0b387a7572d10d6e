#include "verify/compare/comparison.h"

#include <fmt/core.h>

#include <algorithm>

#include "verify/replay.h"

namespace qddc {
namespace {

/// The outputs that differ in value, as against those that have none.
struct WrongValues {
    std::optional<std::uint64_t> first;
    std::uint64_t largest_lsb = 0;
};

std::uint64_t distance(Sample a, Sample b) {
    return static_cast<std::uint64_t>(std::max(a, b)) - static_cast<std::uint64_t>(std::min(a, b));
}

WrongValues count_mismatches(const Design& design, const RtlRun& run, Comparison& result) {
    const std::size_t width = run.actual.width();
    WrongValues wrong;
    std::uint64_t unknowns = 0;
    replay(design, run.codes, [&](std::uint64_t first, const Values& all_expected) {
        const Values all_actual = run.outputs(design.output, first, all_expected.size() / width);
        for (std::uint64_t k = 0, m = first; k < all_expected.size(); k += width, ++m) {
            const Sample* expected = &all_expected[k];
            if (k == all_actual.size()) {
                if (!result.first_mismatch && result.missing > run.allow_missing)
                    result.first_mismatch = {m, {expected, expected + width}, {}};
                return false;
            }
            const Sample* actual = &all_actual[k];
            const bool is_unknown = unknowns < run.unknown.size() && run.unknown.value(unknowns) == Sample(m);
            if (!is_unknown && std::equal(expected, expected + width, actual)) continue;
            if (result.mismatches++ == 0)
                result.first_mismatch = {m, {expected, expected + width}, {actual, actual + (is_unknown ? 0 : width)}};
            unknowns += is_unknown ? 1 : 0;
            if (is_unknown) continue;
            if (!wrong.first) wrong.first = m;
            for (std::size_t v = 0; v < width; ++v)
                wrong.largest_lsb = std::max(wrong.largest_lsb, distance(expected[v], actual[v]));
        }
        return true;
    });
    if (!result.first_mismatch && result.extra > 0) {
        const bool is_unknown = unknowns < run.unknown.size() && run.unknown.value(unknowns) == Sample(result.compared);
        result.first_mismatch = {result.compared, {}, run.outputs(design.output, result.compared, is_unknown ? 0 : 1)};
    }
    return wrong;
}

void note_counts(const RtlRun& run, Comparison& result) {
    auto& notes = result.notes;
    if (result.compared == 0) {
        notes.push_back(fmt::format("nothing was compared: the RTL gave {} outputs, and the input triggers {}",
                                    result.extra, result.missing));
    } else if (result.extra > 0) {
        notes.push_back(fmt::format("the RTL gave {} extra output(s), which no input triggers", result.extra));
    } else if (result.missing > 0) {
        notes.push_back(fmt::format("the last {} output(s) are missing, and --allow-missing is {}", result.missing,
                                    run.allow_missing));
    }
    if (!run.unknown.empty()) {
        notes.push_back(
            fmt::format("{} output(s) have X or Z bits, the first at index {}; look for a register with no reset",
                        run.unknown.size(), run.unknown.value(0)));
    }
}

}  // namespace

Comparison compare(const Checkpoint& checkpoint, const RtlRun& run) {
    const Design& design = checkpoint.design();
    const std::uint64_t expected = chain_triggers(design).among(run.codes.size());
    Comparison result;
    result.compared = std::min(expected, run.actual.size());
    result.missing = expected - result.compared;
    result.extra = run.actual.size() - result.compared;
    const WrongValues wrong = count_mismatches(design, run, result);
    result.match = result.compared > 0 && !result.first_mismatch;
    note_counts(run, result);
    if (result.match || result.compared == 0) return result;

    if (const auto note = wrong.first ? plumbing_note(design, run, *wrong.first) : std::nullopt)
        result.notes.push_back(*note);
    if (run.unknown.empty()) find_hints(checkpoint, run, result);
    if (wrong.first) result.notes.push_back(fmt::format("the largest difference is {} LSB", wrong.largest_lsb));
    return result;
}

}  // namespace qddc
