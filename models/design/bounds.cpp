#include "design/bounds.h"

#include <fmt/core.h>

#include <array>
#include <cmath>

#include "design/range.h"
#include "design/read.h"
#include "design/response.h"
#include "design/rounding.h"

namespace qddc {
namespace {

/// I and Q.
using Channels = std::array<PeriodicRange, 2>;

Range register_range(int bits, bool is_signed = true) {
    return {lowest_value<BigInteger>(bits, is_signed), highest_value<BigInteger>(bits, is_signed)};
}

Range adc_range(const AdcDesign& adc) {
    return register_range(adc.bits, adc.coding != Coding::unsigned_binary);
}

Range overall(const Channels& channels) {
    Range all = channels[0][0];
    for (const auto& channel : channels) {
        for (const auto& range : channel) all = hull(all, range);
    }
    return all;
}

/// The range of factor * v, for a factor of -1, 0 or 1.
Range term_range(int factor, const AdcDesign& adc, Negation negation) {
    const Range input = adc_range(adc);
    if (factor >= 0) return factor * input;
    const auto negated = [&](const BigInteger& v) {
        const Sample result = negate(v.convert_to<Sample>(), adc.output.bits, negation);
        return Range{result, result};
    };
    return hull(hull(negated(input.low), negated(input.low + 1)), negated(input.high));
}

/// An oscillator may meet any entry of its table with any sample.
Range product_range(const AdcDesign& adc, const MixerDesign& mixer) {
    const auto low = adc_range(adc).low.convert_to<Sample>();
    const auto high = adc_range(adc).high.convert_to<Sample>();
    Sample most = 0;
    for (const auto [c, s] : mixer.sequence) {
        most = std::max(most, std::max(c * low, c * high) + (mixer.input.complex ? std::max(s * low, s * high) : 0));
    }
    return {-most, most};
}

Channels mixer_sums(const AdcDesign& adc, const MixerDesign& mixer) {
    if (mixer.oscillator) return {{{product_range(adc, mixer)}, {product_range(adc, mixer)}}};
    const auto i_term = [&](int factor) { return term_range(factor, adc, mixer.negation); };
    const auto q_term = [&](int factor) { return mixer.input.complex ? i_term(factor) : Range{}; };
    Channels sums;
    for (std::size_t n = 0; n < mixer.sequence.size(); ++n) {
        const auto [c, s] = mixer.sequence[(n + mixer.start_phase) % mixer.sequence.size()];
        sums[0].push_back(i_term(c) + q_term(-s));
        sums[1].push_back(i_term(s) + q_term(c));
    }
    return sums;
}

Range fir_range(const FirDesign& fir, const Range& input) {
    Range sum;
    for (const auto coefficient : fir.coefficients) sum = sum + coefficient * hull(input, Range{});
    return sum;
}

/// Follows the range of the signal along a chain, and notes what can go wrong on the way.
class Walk {
public:
    explicit Walk(const Design& design) : signal_{{{adc_range(design.adc)}, {adc_range(design.adc)}}} {
        if (design.mixer) through_mixer(design.adc, *design.mixer);
    }

    Range exact_range(const CicDesign& cic) const {
        return hull(cic_exact_range(cic, signal_[0]), cic_exact_range(cic, signal_[1]));
    }

    CicWraps through_cic(const CicDesign& cic) {
        const int lost = cic.pruning.back();
        const Range exact = exact_range(cic);
        const Range sum = exact + cic_pruning_error(cic);
        Range result{-(-sum.low >> lost), sum.high >> lost};
        drops_low_bits |= lost > 0;
        CicWraps wraps;
        wraps.accumulator = result.bits() > cic.accumulator_bits - lost;
        if (wraps.accumulator) {
            warn(
                fmt::format("{} can wrap the CIC's {}-bit accumulator, which flips the output's sign; set "
                            "cic.accumulator_bits to \"minimal\", or to {} with the same pruning, and keep the scale "
                            "with a saturating entry in cic.output_steps",
                            exact.bits() > cic.accumulator_bits ? "a large input" : "pruning error near full scale",
                            cic.accumulator_bits, result.bits() + lost));
            result = register_range(cic.accumulator_bits - lost);
        }
        wraps.output = through_steps("cic", cic.output_steps, result);
        return wraps;
    }

    void through_rest(const Design& design) {
        if (design.cic) through_cic(*design.cic);
        if (design.fir) through_steps("fir", design.fir->output_steps, fir_range(*design.fir, overall(signal_)));
    }

    int headroom_bits(const SampleFormat& output) const {
        const Range range = overall(signal_);
        return output.bits - (output.is_signed ? range.bits() : bit_length(range.high));
    }

    std::vector<Warning> warnings;
    bool drops_low_bits = false;

private:
    void through_mixer(const AdcDesign& adc, const MixerDesign& mixer) {
        signal_ = mixer_sums(adc, mixer);
        if (mixer.oscillator) {
            through_steps("mixer", {mixer.oscillator->output_step}, overall(signal_));
            return;
        }
        const bool negates = std::any_of(mixer.sequence.begin(), mixer.sequence.end(), [&](Factor f) {
            return f.c < 0 || f.s < 0 || (mixer.input.complex && f.s > 0);
        });
        if (negates && mixer.negation == Negation::wrap && adc_range(adc).low < 0) {
            warn(fmt::format("the mixer negates {0} to {0}; set mixer.negation to \"widen\" or \"saturate\"",
                             -adc.mid_scale()));
        }
    }

    /// Returns whether a step can wrap.
    bool through_steps(const char* block, const std::vector<OutputStep>& steps, Range range) {
        bool wraps = false;
        for (const auto& step : steps) {
            const Range ends = {scale(range.low, step), scale(range.high, step)};
            range = step.multiply < 0 ? Range{ends.high, ends.low} : ends;
            const Range room = register_range(step.bits, step.is_signed);
            drops_low_bits |= step.shift > __builtin_ctzll(static_cast<std::uint64_t>(step.multiply));
            if (step.overflow == Overflow::wrap && !range.within(room)) {
                warn(
                    fmt::format("{}: after rounding, values from {} to {} can wrap in the {} bits of an output step; "
                                "set its overflow to \"saturate\"",
                                block, range.low.str(), range.high.str(), step.bits));
                wraps = true;
                range = room;
            }
            range = {fit(range.low, step), fit(range.high, step)};
        }
        signal_ = {{{range}, {range}}};
        return wraps;
    }

    void warn(const std::string& message) { warnings.push_back({"may-overflow", message}); }

    Channels signal_;
};

/// Whether a full-scale tone that lands on DC would reach well past the rails of the last block of `design`.
bool tone_overdrives(const Design& design) {
    const bool has_pedestal =
        design.adc.coding == Coding::unsigned_binary && (!design.mixer || design.mixer->shift_hz == 0);
    return std::pow(10.0, gain_db(design) / 20) * (has_pedestal ? 2 : 1) > (design.output.is_signed ? 1.01 : 2.02);
}

/// Of scaling that is legal, but ruins the signal.
void add_scaling_warnings(const Design& design, std::vector<Warning>& warnings) {
    Design upstream = design;
    upstream.fir.reset();
    if (design.cic) upstream.output = design.cic->output;
    const char* overdriven = design.cic && tone_overdrives(upstream) ? "cic"
                             : design.fir && tone_overdrives(design) ? "fir"
                                                                     : nullptr;
    if (overdriven != nullptr) {
        warnings.push_back(
            {"too-much-gain", fmt::format("a full-scale tone, with an unsigned ADC's pedestal, does not fit the {0}'s "
                                          "output; shift more in {0}.output_steps, or keep the input lower",
                                          overdriven)});
    }
    if (!design.cic || design.cic->pruning.back() == 0) return;
    // Cutting the output should bury the last comb's lowest bit, but a step that also scales up digs it out again.
    const int cut_bits = design.cic->stage_bits(2 * design.cic->stages - 1) - design.cic->output.bits;
    if (cut_bits > 1 && std::abs(steps_gain(design.cic->output_steps)) > 0.6) {
        warnings.push_back({"pruning-noise",
                            "the CIC's scaling lifts its pruning error above the output's own rounding; set "
                            "cic.accumulator_bits = \"minimal\", or prune less"});
    }
}

}  // namespace

int mixer_sum_bits(const AdcDesign& adc, const MixerDesign& mixer) {
    return overall(mixer_sums(adc, mixer)).bits();
}

int cic_exact_bits(const Design& design) {
    return Walk(design).exact_range(*design.cic).bits();
}

int fir_sum_bits(const FirDesign& fir) {
    return fir_range(fir, register_range(fir.input.bits, fir.input.is_signed)).bits();
}

CicWraps cic_wraps(const Design& design) {
    return Walk(design).through_cic(*design.cic);
}

int headroom_bits(const Design& design) {
    Walk walk(design);
    walk.through_rest(design);
    return walk.headroom_bits(design.output);
}

bool may_overflow(const Design& design) {
    Walk walk(design);
    walk.through_rest(design);
    return !walk.warnings.empty();
}

std::vector<Warning> design_warnings(const Design& design) {
    Walk walk(design);
    walk.through_rest(design);
    std::vector<Warning> warnings = walk.warnings;
    if (const int unused = walk.headroom_bits(design.output); unused > 0 && walk.drops_low_bits) {
        warnings.push_back({"unused-headroom",
                            fmt::format("low bits are dropped while no input can use the output's top {} bit(s); set "
                                        "cic.accumulator_bits = \"minimal\", or shift less in the output steps",
                                        unused)});
    }
    add_scaling_warnings(design, warnings);
    for (const auto& warning : analog_warnings(design)) warnings.push_back(warning);
    return warnings;
}

}  // namespace qddc
