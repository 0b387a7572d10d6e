#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "design/scalar_chain.h"
#include "stage/rounding.h"
#include "verify/compare/comparison.h"
#include "verify/reach.h"
#include "verify/replay.h"
#include "verify/signal.h"

namespace qddc {
namespace {

/// After a slip, this many outputs must fall into line again, or all that are left.
constexpr std::size_t outputs_after_slip = 16;
constexpr std::size_t max_slipped_outputs = 8;
constexpr std::size_t window_values = std::size_t{1} << 17;
constexpr double slip_search_samples = 1 << 24;
/// The definition is slow, so an input that slipped later than this is not looked for.
constexpr double most_samples_before_slip = 1 << 25;

struct Rewiring {
    const char* note;
    bool swaps;
    bool negates_i;
    bool negates_q;
};

constexpr Rewiring rewirings[] = {
    {"I and Q are swapped in the output", true, false, false},
    {"the output is the conjugate: Q has the wrong sign, as from a shift in the wrong direction", false, false, true},
    {"the output is negated", false, true, true},
    {"I has the wrong sign: the output is the negated conjugate", false, true, false},
    {"I and Q are swapped and I is negated: the output is turned by +90 degrees", true, true, false},
    {"I and Q are swapped and Q is negated: the output is turned by -90 degrees", true, false, true},
};

/// The run's outputs from `first` on, with the expected ones in place of those that have no value.
Values known_outputs(const Design& design, const RtlRun& run, std::uint64_t first, const Values& expected) {
    const std::size_t width = run.actual.width();
    Values actual = run.outputs(design.output, first, expected.size() / width);
    std::uint64_t next = 0;
    for (std::uint64_t end = run.unknown.size(); next < end;) {
        const std::uint64_t middle = (next + end) / 2;
        run.unknown.value(middle) < Sample(first) ? next = middle + 1 : end = middle;
    }
    for (; next < run.unknown.size(); ++next) {
        const std::uint64_t k = (run.unknown.value(next) - first) * width;
        if (k >= actual.size()) break;
        std::copy_n(&expected[k], width, &actual[k]);
    }
    return actual;
}

/// Negating before a rounding differs by an LSB from negating after it, and the most negative value has no negative.
bool is_negative_of(Sample actual, Sample expected, const SampleFormat& format, int tolerance) {
    const __int128_t sum = __int128_t{actual} + expected;
    return (sum >= -tolerance && sum <= tolerance) ||
           (actual == expected && actual == lowest_value<__int128_t>(format.bits));
}

bool is_rewired(const Design& design, const RtlRun& run, const Rewiring& rewiring, int tolerance) {
    const SampleFormat& format = design.output;
    const auto agrees = [&](Sample got, Sample wanted, bool negated) {
        return negated ? is_negative_of(got, wanted, format, tolerance) : got == wanted;
    };
    bool fits = true;
    bool is_large = false;
    replay(design, run.codes, [&](std::uint64_t first, const Values& values) {
        const Signal expected = to_samples(values, format.complex);
        const Signal actual = to_samples(known_outputs(design, run, first, values), format.complex);
        for (std::size_t m = 0; m < actual.size() && fits; ++m) {
            const auto [i, q] = actual[m];
            const Iq wanted = rewiring.swaps ? Iq{expected[m].q, expected[m].i} : expected[m];
            fits = agrees(i, wanted.i, rewiring.negates_i) && agrees(q, wanted.q, rewiring.negates_q);
            is_large |= std::max(i, q) > 16 || std::min(i, q) < -16;
        }
        return fits && actual.size() == expected.size();
    });
    return fits && (tolerance == 0 || is_large);
}

std::optional<std::string> rewiring_note(const Design& design, const RtlRun& run) {
    for (const int tolerance : {0, 4}) {
        for (const auto& rewiring : rewirings) {
            if (is_rewired(design, run, rewiring, tolerance))
                return std::string(rewiring.note) + (tolerance > 0 ? ", rounding aside" : "");
        }
    }
    return std::nullopt;
}

std::optional<std::string> swapped_input_note(const Design& design, const RtlRun& run, std::uint64_t index) {
    const std::size_t frames = window_values / run.codes.width();
    Tape swapped(run.codes.width());
    const std::uint64_t end = std::min(chain_triggers(design).trigger(index + 4096), run.codes.size());
    while (swapped.size() < end) {
        Values codes = run.codes.read(swapped.size(), frames);
        for (std::size_t k = 0; k < codes.size(); k += 2) std::swap(codes[k], codes[k + 1]);
        swapped.append(codes.data(), codes.size());
    }
    bool agrees = true;
    std::uint64_t checked = 0;
    replay(design, swapped, [&](std::uint64_t first, const Values& expected) {
        const Values actual = known_outputs(design, run, first, expected);
        agrees = std::equal(actual.begin(), actual.end(), expected.begin());
        checked = first + actual.size() / run.actual.width();
        return agrees && actual.size() == expected.size();
    });
    if (!agrees || checked <= index) return std::nullopt;
    return "I and Q are swapped in the input";
}

/// Whether `a` from its frame `a_at` on goes on as `b` does from `b_at` on, in a way that a constant would not.
bool falls_into_line(const Values& a, std::size_t a_at, const Values& b, std::size_t b_at, std::size_t width) {
    std::size_t changes = 0;
    for (std::size_t j = a_at * width, k = b_at * width; j < a.size() && k < b.size() && changes < outputs_after_slip;
         j += width, k += width) {
        if (!std::equal(&a[j], &a[j] + width, &b[k])) return false;
        if (j > a_at * width && !std::equal(&a[j], &a[j] + width, &a[j - width])) ++changes;
    }
    return changes >= 2;
}

std::optional<std::string> output_slip_note(const Design& design, const RtlRun& run, std::uint64_t index) {
    const std::size_t width = run.actual.width();
    const Values expected = outputs_of(design, run.codes, index, window_values / width);
    const Values actual = known_outputs(design, run, index, expected);
    for (std::size_t count = 1; count <= max_slipped_outputs; ++count) {
        if (falls_into_line(actual, 0, expected, count, width)) {
            return fmt::format("{} output sample(s) were lost at index {}; the outputs after that come early", count,
                               index);
        }
        if (falls_into_line(actual, count, expected, 0, width)) {
            const bool repeats = index > 0 && run.actual.read(index, 1) == run.actual.read(index - 1, 1);
            return fmt::format("{} output sample(s) were {} at index {}; the outputs after that come late", count,
                               repeats ? "repeated" : "inserted", index);
        }
    }
    return std::nullopt;
}

/// Tries losing and repeating each input that the first wrong output can see, the newest first.
std::optional<std::string> input_slip_note(const Design& design, const RtlRun& run, std::uint64_t index) {
    const Triggers triggers = chain_triggers(design);
    const Reach reach = reach_of(design.stages, design.stages.size());
    const std::uint64_t trigger = triggers.trigger(index);
    const std::uint64_t seen = reach.span + reach.delay;
    const std::uint64_t oldest = trigger - std::min(trigger, seen);
    const std::uint64_t end = std::min(run.codes.size(), trigger + seen + 4 * outputs_after_slip * triggers.period());
    const double weight = highest_ratio(design.stages) * design.output.streams;
    if (weight * static_cast<double>(end) > most_samples_before_slip ||
        weight * static_cast<double>(end - oldest) > slip_search_samples / 16)
        return std::nullopt;

    const auto streams = static_cast<std::size_t>(design.adc.output.streams);
    const auto codes_from = [&](std::uint64_t first, std::size_t frames) {
        return to_samples(run.codes.read(first, frames), design.adc.output.complex);
    };
    ScalarChain before(design.stages);
    for (std::uint64_t n = 0; n < oldest; n += 1024) {
        const Signal codes = codes_from(n, std::min<std::uint64_t>(oldest - n, 1024));
        for (std::size_t k = 0; k < codes.size(); k += streams) before.process(&codes[k], [](const Iq*) {});
    }
    const Signal codes = codes_from(oldest, end - oldest);
    const std::uint64_t first_output = triggers.among(oldest);
    const auto width = static_cast<std::size_t>(design.output.streams);
    const Signal actual = to_samples(run.outputs(design.output, first_output, triggers.among(end + 1) - first_output),
                                     design.output.complex);
    double work = 0;
    for (std::uint64_t slip = trigger + 1; slip-- > oldest && work < slip_search_samples;) {
        for (const int copies : {0, 2}) {
            ScalarChain chain = before;
            std::size_t k = 0;
            std::size_t changes = 0;
            bool agrees = true;
            const auto check = [&](const Iq* frame) {
                if (k == actual.size()) return;
                agrees = agrees && std::equal(frame, frame + width, &actual[k]);
                if (first_output + k / width > index && !std::equal(frame, frame + width, &actual[k - width]))
                    ++changes;
                k += width;
            };
            for (std::uint64_t n = oldest; n < end && agrees; ++n, work += weight) {
                for (int copy = 0; copy < (n == slip ? copies : 1); ++copy)
                    chain.process(&codes[(n - oldest) * streams], check);
            }
            if (agrees && changes >= 2) {
                return fmt::format("an input sample was {} at or shortly before index {}",
                                   copies == 0 ? "lost" : "repeated", slip);
            }
        }
    }
    return std::nullopt;
}

}  // namespace

std::optional<std::string> plumbing_note(const Design& design, const RtlRun& run, std::uint64_t index) {
    auto note = rewiring_note(design, run);
    if (!note && design.adc.output.complex) note = swapped_input_note(design, run, index);
    if (!note) note = output_slip_note(design, run, index);
    return note ? note : input_slip_note(design, run, index);
}

}  // namespace qddc
