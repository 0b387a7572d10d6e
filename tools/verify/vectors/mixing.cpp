#include "verify/vectors/mixing.h"

#include <algorithm>

#include "blocks/adc/codes.h"
#include "blocks/mixer/mixer.h"

namespace qddc {

std::size_t mixer_phases(const Design& design) {
    return design.mixer && !design.mixer->oscillator ? design.mixer->sequence.size() : 1;
}

Factor factor_at(const Design& design, std::size_t n) {
    if (!design.mixer) return {};
    const MixerDesign& mixer = *design.mixer;
    std::uint64_t entry = mixer.start_phase + n;
    if (const auto& oscillator = mixer.oscillator) {
        entry = entry * oscillator->phase_step >> (oscillator->phase_bits - oscillator->table_bits);
    }
    return mixer.sequence[entry % mixer.sequence.size()];
}

Sample mixer_sum(const Design& design, std::size_t n, Iq value, int channel) {
    const auto term = [&](int factor, Sample v) {
        const bool negates = factor == -1 && !design.mixer->oscillator;
        return negates ? negate(v, design.mixer->input.bits, design.mixer->negation) : factor * v;
    };
    const auto [c, s] = factor_at(design, n);
    return term(channel == 0 ? c : s, value.i) + (design.adc.output.complex ? term(channel == 0 ? -s : c, value.q) : 0);
}

Sample code_of(const AdcDesign& adc, Sample value) {
    return std::clamp(value + adc.zero_code(), adc.min_code(), adc.max_code());
}

Iq code_of(const AdcDesign& adc, Iq value) {
    return {code_of(adc, value.i), adc.output.complex ? code_of(adc, value.q) : 0};
}

Iq value_of(const AdcDesign& adc, Iq code) {
    return decoded(adc, code);
}

Iq extreme_code(const Design& design, std::size_t n, int channel, int sign) {
    const AdcDesign& adc = design.adc;
    const auto reach = [&](Iq code) { return sign * mixer_sum(design, n, value_of(adc, code), channel); };
    Iq best = code_of(adc, Iq{});
    for (int input = 0; input < adc.output.channels(); ++input) {
        // A wrapping negation makes the most of the code next to the lowest.
        for (const Sample end : {adc.min_code(), adc.min_code() + 1, adc.max_code()}) {
            Iq code = best;
            part(code, input) = end;
            if (reach(code) > reach(best)) best = code;
        }
    }
    return best;
}

}  // namespace qddc
