#include "verify/compare/comparison.h"

#include <fmt/core.h>

#include <algorithm>

#include "verify/linear_fit.h"

namespace qddc {
namespace {

/// Offsets and decimations too far from the design's to be found by trying its neighbours.
std::vector<Change> estimated_changes(const Design& design, const RtlRun& run) {
    if (!design.cic || run.actual.empty()) return {};
    const std::int64_t spacing = design.cic->decimation;
    const std::int64_t fir_decimation = design.fir ? design.fir->decimation : 1;
    const OffsetFitter fitter(run, spacing * fir_decimation, spacing * (fir_decimation - 1));
    Wave wave = to_wave(mixed_signal(design, run.codes, fitter.samples_needed()));
    apply_filters(wave, design);
    const std::int64_t offset = fitter.fit(wave, std::max<std::int64_t>(spacing / 4, 1)).offset;
    const auto ratio = static_cast<std::int64_t>(run.codes.size() / run.actual.size()) / fir_decimation;

    std::vector<Change> changes;
    for (const int by : {0, -1, 1, -2, 2}) {
        changes.push_back({"cic.offset", std::to_string(offset + by)});
        changes.push_back({"cic.decimation", std::to_string(ratio + by)});
    }
    return changes;
}

std::vector<Change> find_hints(const Design& design, const RtlRun& run) {
    std::vector<Change> changes = subtle_changes(design);
    for (const auto& more : {gross_changes(design), estimated_changes(design, run)}) {
        changes.insert(changes.end(), more.begin(), more.end());
    }
    return reproducing_changes(design, changes, run);
}

/// Of a slip that no single key describes.
std::optional<std::string> slip_note(const Design& design, const RtlRun& run) {
    for (const Slip& slip : slips_of(design)) {
        const auto changed = neighbour(design, slip.changes);
        if (!changed || !reproduces(*changed, run)) continue;
        std::string note = slip.symptom + ':';
        for (const Change& change : slip.changes) note += " --set " + change.quoted();
        return note;
    }
    return std::nullopt;
}

std::uint64_t distance(Sample a, Sample b) {
    return static_cast<std::uint64_t>(std::max(a, b)) - static_cast<std::uint64_t>(std::min(a, b));
}

}  // namespace

Comparison compare(const Design& design, const RtlRun& run) {
    const Signal expected = outputs_of(design, run.codes);
    const Signal& actual = run.actual;
    Comparison result;
    result.compared = std::min(expected.size(), actual.size());
    result.missing = expected.size() - result.compared;
    result.extra = actual.size() - result.compared;

    const auto is_unknown = [&](std::size_t m) {
        return std::binary_search(run.unknown.begin(), run.unknown.end(), m);
    };
    const auto mismatch_at = [&](std::size_t m) {
        return Mismatch{m, m < expected.size() ? std::optional(expected[m]) : std::nullopt,
                        m < actual.size() && !is_unknown(m) ? std::optional(actual[m]) : std::nullopt};
    };
    std::optional<std::size_t> first_wrong_value;
    std::uint64_t largest = 0;
    for (std::size_t m = 0; m < result.compared; ++m) {
        if (expected[m] == actual[m] && !is_unknown(m)) continue;
        if (result.mismatches++ == 0) result.first_mismatch = mismatch_at(m);
        if (is_unknown(m)) continue;
        if (!first_wrong_value) first_wrong_value = m;
        largest = std::max({largest, distance(expected[m].i, actual[m].i), distance(expected[m].q, actual[m].q)});
    }
    const bool wrong_length = result.extra > 0 || result.missing > run.allow_missing;
    if (wrong_length && !result.first_mismatch) result.first_mismatch = mismatch_at(result.compared);
    result.match = result.compared > 0 && !result.first_mismatch;

    auto& notes = result.notes;
    if (result.compared == 0) {
        notes.push_back(fmt::format("nothing was compared: the RTL gave {} outputs, and the input triggers {}",
                                    actual.size(), expected.size()));
    } else if (result.extra > 0) {
        notes.push_back(fmt::format("the RTL gave {} extra output(s), which no input triggers", result.extra));
    } else if (result.missing > 0) {
        notes.push_back(fmt::format("the last {} output(s) are missing, and --allow-missing is {}", result.missing,
                                    run.allow_missing));
    }
    if (!run.unknown.empty()) {
        notes.push_back(
            fmt::format("{} output(s) have X or Z bits, the first at index {}; look for a register with no reset",
                        run.unknown.size(), run.unknown.front()));
    }
    if (result.match || result.compared == 0) return result;

    if (run.unknown.empty()) result.hints = find_hints(design, run);
    if (!first_wrong_value) return result;
    for (const auto& note : plumbing_notes(design, run, expected, *first_wrong_value)) notes.push_back(note);
    if (result.hints.empty()) {
        if (const auto note = slip_note(design, run)) notes.push_back(*note);
    }
    notes.push_back(fmt::format("the largest difference is {} LSB", largest));
    return result;
}

}  // namespace qddc
