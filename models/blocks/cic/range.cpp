#include <numeric>

#include <fmt/core.h>

#include "blocks/cic/cic.h"
#include "stage/range.h"

namespace qddc {
namespace {

/// Past this many taps, the sum of a response's positive taps is bounded instead of added up.
constexpr long max_summed_taps = 8192;

/// The sums of the CIC's taps whose delays are 0, 1, ... modulo `period`.
std::vector<BigInteger> tap_sums(const CicDesign& cic, std::size_t period) {
    const auto length = static_cast<std::size_t>(boxcar_length(cic));
    std::vector<BigInteger> sums(period);
    sums[0] = 1;
    for (int stage = 0; stage < cic.stages; ++stage) {
        std::vector<BigInteger> next(period);
        for (std::size_t delay = 0; delay < std::min(period, length); ++delay) {
            const std::size_t taps = (length - delay + period - 1) / period;
            for (std::size_t k = 0; k < period; ++k) next[(k + delay) % period] += sums[k] * taps;
        }
        sums = next;
    }
    return sums;
}

/// At least the sum of the positive taps from the input of `stage`, which is not the first, to the output.
/// The negative taps sum to the same, because such a response has a zero at DC.
BigInteger positive_gain(const CicDesign& cic, int stage) {
    if (stage >= cic.stages) return BigInteger(1) << (2 * cic.stages - stage - 1);
    const long length = boxcar_length(cic);
    const int integrators = cic.stages - stage;
    if (length * cic.stages > max_summed_taps) {
        return pow(BigInteger(length), static_cast<unsigned>(integrators)) << (stage - 1);
    }
    const auto delay = static_cast<std::size_t>(length);
    std::vector<BigInteger> taps(delay * static_cast<std::size_t>(cic.stages) + 1);
    taps[0] = 1;
    for (int comb = 0; comb < cic.stages; ++comb) {
        for (std::size_t k = taps.size() - 1; k >= delay; k -= delay) taps[k] -= taps[k - delay];
    }
    for (int k = 0; k < integrators; ++k) std::partial_sum(taps.begin(), taps.end(), taps.begin());
    BigInteger sum = 0;
    for (const auto& tap : taps) sum += tap > 0 ? tap : 0;
    return sum;
}

/// Rounded less exact, where a multiple of 2^from is rounded to one of 2^to.
Range rounding_error(int from, int to, Rounding rounding) {
    const BigInteger unit = BigInteger(1) << from;
    const BigInteger step = BigInteger(1) << to;
    switch (rounding) {
        case Rounding::floor: return {unit - step, 0};
        case Rounding::zero: return {unit - step, step - unit};
        case Rounding::half_up: return {unit - step / 2, step / 2};
        case Rounding::half_down: return {-step / 2, step / 2 - unit};
        default: return {-step / 2, step / 2};
    }
}

Range decimated_range(const CicDesign& cic, const PeriodicRange& input) {
    const auto period = static_cast<long>(input.size());
    const auto sums = tap_sums(cic, input.size());
    Range result;
    for (long output = 0; output < period / std::gcd(period, long{cic.decimation}); ++output) {
        const long newest = (cic.offset + output * cic.decimation) % period + 2 * period;
        Range sum;
        for (long delay = 0; delay < period; ++delay) {
            // Before the first sample the filter sees zeros.
            const Range seen = hull(input[static_cast<std::size_t>((newest - delay) % period)], Range{});
            sum = sum + sums[static_cast<std::size_t>(delay)] * seen;
        }
        result = hull(result, sum);
    }
    return result;
}

/// What pruning can add to the exact result, in the same units.
Range pruning_error(const CicDesign& cic) {
    Range total;
    int lost = 0;
    for (int stage = 0; stage < 2 * cic.stages; ++stage) {
        const int now_lost = cic.pruning[static_cast<std::size_t>(stage)];
        if (now_lost == lost) continue;
        const Range error = rounding_error(lost, now_lost, cic.pruning_rounding);
        total = total + (stage == 0 ? tap_sums(cic, 1)[0] * error : positive_gain(cic, stage) * (error + -1 * error));
        lost = now_lost;
    }
    return total;
}

/// The last stage's value, if the accumulator is wide enough.
Range result_range(const CicDesign& cic, const Range& exact) {
    const int lost = cic.pruning.back();
    const Range sum = exact + pruning_error(cic);
    return {-(-sum.low >> lost), sum.high >> lost};
}

}  // namespace

Range cic_exact_range(const CicDesign& cic, const SignalRange& input) {
    // Each of an interpolator's L phases has the same share of the taps.
    if (cic.interpolation > 0) return tap_sums(cic, 1)[0] / cic.interpolation * hull(input.overall(), Range{});
    return hull(decimated_range(cic, input.rails[0]), decimated_range(cic, input.rails[1]));
}

int safe_accumulator_bits(const CicDesign& cic, const SignalRange& input) {
    return result_range(cic, cic_exact_range(cic, input)).bits() + cic.pruning.back();
}

int safe_accumulator_bits(const CicDesign& cic) {
    return safe_accumulator_bits(cic, SignalRange::steady(format_range(cic.input)));
}

Bounds CicStage::bounds(const SignalRange& input_range) const {
    const Range exact = cic_exact_range(design, input_range);
    Range result = result_range(design, exact);
    Bounds bounds;
    bounds.drops_low_bits = design.pruning.back() > 0;
    bounds.narrower = fmt::format("set {}.accumulator_bits = \"minimal\"", name);
    if (result.bits() > result_bits(design)) {
        bounds.wraps.push_back(
            fmt::format("{0} can wrap the CIC's {1}-bit accumulator, which flips the output's sign; set "
                        "{2}.accumulator_bits to \"minimal\", or to {3} with the same pruning, and keep the scale "
                        "with a saturating entry in {2}.output_steps",
                        exact.bits() > design.accumulator_bits ? "a large input" : "pruning error near full scale",
                        design.accumulator_bits, name, result.bits() + design.pruning.back()));
        result = register_range(result_bits(design));
    }
    bounds.finish(result, design.output_steps, name);
    return bounds;
}

}  // namespace qddc
