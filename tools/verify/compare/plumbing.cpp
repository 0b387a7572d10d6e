#include <fmt/core.h>

#include <algorithm>

#include "design/chain.h"
#include "stage/rounding.h"
#include "verify/compare/comparison.h"
#include "verify/probe.h"

namespace qddc {
namespace {

/// After a slip, this many outputs must fall into line again, or all that are left.
constexpr std::size_t outputs_after_slip = 16;
constexpr std::size_t max_slipped_outputs = 8;
constexpr std::size_t slip_search_samples = std::size_t{1} << 24;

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

/// Negating before a rounding differs by an LSB from negating after it, and the most negative value has no negative.
bool is_negative_of(Sample actual, Sample expected, const SampleFormat& format, int tolerance) {
    const __int128_t sum = __int128_t{actual} + expected;
    return (sum >= -tolerance && sum <= tolerance) ||
           (actual == expected && actual == lowest_value<__int128_t>(format.bits));
}

std::optional<std::string> rewiring_note(const Design& design, const Signal& actual, const Signal& expected) {
    const std::size_t count = std::min(actual.size(), expected.size());
    const auto fits = [&](const Rewiring& rewiring, int tolerance) {
        const auto agrees = [&](Sample got, Sample wanted, bool negated) {
            return negated ? is_negative_of(got, wanted, design.output, tolerance) : got == wanted;
        };
        for (std::size_t m = 0; m < count; ++m) {
            const Iq wanted = rewiring.swaps ? Iq{expected[m].q, expected[m].i} : expected[m];
            if (!agrees(actual[m].i, wanted.i, rewiring.negates_i) ||
                !agrees(actual[m].q, wanted.q, rewiring.negates_q))
                return false;
        }
        return true;
    };
    const bool is_large = std::any_of(actual.begin(), actual.begin() + static_cast<std::ptrdiff_t>(count),
                                      [](Iq y) { return y.i > 16 || y.i < -16 || y.q > 16 || y.q < -16; });
    for (const int tolerance : {0, is_large ? 4 : 0}) {
        for (const auto& rewiring : rewirings) {
            if (fits(rewiring, tolerance))
                return std::string(rewiring.note) + (tolerance > 0 ? ", rounding aside" : "");
        }
    }
    return std::nullopt;
}

std::optional<std::string> swapped_input_note(const Design& design, RtlRun run) {
    for (Iq& code : run.codes) std::swap(code.i, code.q);
    if (!reproduces(design, run)) return std::nullopt;
    return "I and Q are swapped in the input";
}

/// Whether a from `a_at` on goes on as b does from `b_at` on, in a way that a constant would not.
bool falls_into_line(const Signal& a, std::size_t a_at, const Signal& b, std::size_t b_at) {
    std::size_t changes = 0;
    for (std::size_t k = 0; a_at + k < a.size() && b_at + k < b.size() && changes < outputs_after_slip; ++k) {
        if (a[a_at + k] != b[b_at + k]) return false;
        if (k > 0 && a[a_at + k] != a[a_at + k - 1]) ++changes;
    }
    return changes >= 2;
}

std::optional<std::string> output_slip_note(const Signal& actual, const Signal& expected, std::size_t index) {
    for (std::size_t count = 1; count <= max_slipped_outputs; ++count) {
        if (falls_into_line(actual, index, expected, index + count)) {
            return fmt::format("{} output sample(s) were lost at index {}; the outputs after that come early", count,
                               index);
        }
        if (falls_into_line(actual, index + count, expected, index)) {
            const bool repeats = index > 0 && actual[index] == actual[index - 1];
            return fmt::format("{} output sample(s) were {} at index {}; the outputs after that come late", count,
                               repeats ? "repeated" : "inserted", index);
        }
    }
    return std::nullopt;
}

/// Tries losing and repeating each input that the first wrong output can see, the newest first.
std::optional<std::string> input_slip_note(const Design& design, const RtlRun& run, std::size_t index) {
    const Signal& codes = run.codes;
    const Triggers triggers = chain_triggers(design);
    const std::size_t trigger = triggers.trigger(index);
    const std::size_t reach = span_samples(design) + delay_samples(design);
    const std::size_t oldest = trigger - std::min(trigger, reach);
    const std::size_t end = std::min(codes.size(), trigger + reach + 4 * outputs_after_slip * triggers.period());
    Probe before(design);
    Signal unslipped;
    for (std::size_t n = 0; n < oldest; ++n) before.feed(codes[n], unslipped);

    std::size_t work = 0;
    for (std::size_t slip = trigger + 1; slip-- > oldest && work < slip_search_samples;) {
        for (const int copies : {0, 2}) {
            Probe probe = before;
            std::size_t m = unslipped.size();
            std::size_t changes = 0;
            bool agrees = true;
            for (std::size_t n = oldest; n < end && agrees; ++n, ++work) {
                for (int copy = 0; copy < (n == slip ? copies : 1); ++copy) {
                    const auto output = probe.feed(codes[n]);
                    if (!output || m >= run.actual.size()) continue;
                    agrees = agrees && *output == run.actual[m];
                    changes += m > index && run.actual[m] != run.actual[m - 1];
                    ++m;
                }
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

std::vector<std::string> plumbing_notes(const Design& design, const RtlRun& run, const Signal& expected,
                                        std::size_t index) {
    Signal known = run.actual;
    for (const auto m : run.unknown) known[m] = m < expected.size() ? expected[m] : Iq{};
    auto note = rewiring_note(design, known, expected);
    if (!note && design.adc.output.complex) note = swapped_input_note(design, run);
    if (!note) note = output_slip_note(known, expected, index);
    if (!note) note = input_slip_note(design, run, index);
    return note ? std::vector{*note} : std::vector<std::string>{};
}

}  // namespace qddc
