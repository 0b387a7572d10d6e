#include "stage/range.h"

#include <fmt/core.h>

#include "blocks/mixer/mixer.h"

namespace qddc {
namespace {

/// The range of factor * v, for a factor of -1, 0 or 1.
Range term_range(int factor, const Range& input, const MixerDesign& mixer) {
    if (factor >= 0 || mixer.negation == Negation::widen) return factor * input;
    const auto negated = [&](const BigInteger& v) {
        const Sample result = negate(v.convert_to<Sample>(), mixer.input.bits, mixer.negation);
        return Range{result, result};
    };
    return hull(hull(negated(input.low), negated(std::min<BigInteger>(input.low + 1, input.high))),
                negated(input.high));
}

/// An oscillator may meet any row of its table with any sample.
Range product_range(const MixerDesign& mixer, const Range& input) {
    const __int128_t low = input.low.convert_to<Sample>();
    const __int128_t high = input.high.convert_to<Sample>();
    const auto most = [&](int of_i, int of_q) {
        return std::max(of_i * low, of_i * high) + (mixer.input.complex ? std::max(of_q * low, of_q * high) : 0);
    };
    __int128_t up = most(mixer.sequence[0].s, mixer.sequence[0].c);
    __int128_t down = most(-mixer.sequence[0].s, -mixer.sequence[0].c);
    for (const auto [c, s] : mixer.sequence) {
        up = std::max({up, most(c, -s), most(s, c)});
        down = std::max({down, most(-c, s), most(-s, -c)});
    }
    return {-down, up};
}

}  // namespace

SignalRange mixer_sums(const MixerDesign& mixer, const Range& input) {
    if (mixer.oscillator) return SignalRange::steady(product_range(mixer, input));
    const auto i_term = [&](int factor) { return term_range(factor, input, mixer); };
    const auto q_term = [&](int factor) { return mixer.input.complex ? i_term(factor) : Range{}; };
    SignalRange sums;
    for (std::size_t n = 0; n < mixer.sequence.size(); ++n) {
        const auto [c, s] = mixer.sequence[(n + mixer.start_phase) % mixer.sequence.size()];
        sums.rails[0].push_back(i_term(c) + q_term(-s));
        sums.rails[1].push_back(i_term(s) + q_term(c));
    }
    return sums;
}

int mixer_sum_bits(const MixerDesign& mixer) {
    return product_range(mixer, format_range(mixer.input)).bits();
}

Bounds MixerStage::bounds(const SignalRange& input_range) const {
    const Range values = input_range.overall();
    Bounds bounds{mixer_sums(design, values)};
    if (design.oscillator) {
        bounds.finish(bounds.output.overall(), steps_of(*design.oscillator), name);
        return bounds;
    }
    const bool negates = std::any_of(design.sequence.begin(), design.sequence.end(),
                                     [&](Factor f) { return f.c < 0 || f.s < 0 || (input.complex && f.s > 0); });
    if (!negates || values.low > format_range(design.input).low) return bounds;
    bounds.saturates = design.negation == Negation::saturate;
    if (design.negation == Negation::wrap) {
        bounds.wraps.push_back(fmt::format(R"(the mixer negates {0} to {0}; set {1}.negation to "widen" or "saturate")",
                                           values.low.str(), name));
    }
    return bounds;
}

}  // namespace qddc
