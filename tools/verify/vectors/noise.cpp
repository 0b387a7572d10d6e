#include "verify/vectors/noise.h"

#include <algorithm>
#include <cmath>

#include "verify/corners/linear_view.h"

namespace qddc {

std::size_t Noise::any_size_below(std::size_t count) {
    const std::size_t bits = below(64 - __builtin_clzll(count)) + 1;
    return below(std::min(count, std::size_t{1} << bits));
}

Sample Noise::nearest_code(Sample value) const {
    const Sample code = std::clamp(value + adc_.zero_code(), adc_.min_code(), adc_.max_code());
    return adc_.has_code(code) ? code : adc_.max_code();
}

Signal Noise::codes(std::size_t samples, int quiet_bits, int zero_bits) {
    const Sample count = Sample{1} << std::max(adc_.bits - quiet_bits - zero_bits, 1);
    const Sample lowest = adc_.coding == Coding::unsigned_binary ? 0 : -count / 2;
    Signal codes(samples);
    for (Iq& code : codes) {
        for (int rail = 0; rail < adc_.output.channels(); ++rail)
            part(code, rail) =
                nearest_code((lowest + static_cast<Sample>(engine_() & (count - 1))) * (Sample{1} << zero_bits));
    }
    return codes;
}

Signal Noise::at_any_level(std::size_t samples) {
    return codes(samples, below(2) == 0 ? 0 : static_cast<int>(below(adc_.bits)));
}

Signal Noise::of_any_kind(std::size_t samples) {
    const int zero_bits = below(2) == 0 ? 0 : static_cast<int>(below(adc_.bits));
    const int quiet_bits = below(3) > 0 ? 0 : static_cast<int>(below(adc_.bits - zero_bits));
    Signal result = codes(samples, quiet_bits, zero_bits);
    if (below(6) == 0) {
        const Signal extremes = extreme_codes(adc_);
        for (Iq& code : result) code = extremes[1 + below(extremes.size() - 1)];
    }
    const std::size_t kind = below(6);
    const std::size_t length = 2 + any_size_below(samples + 1);
    // A pattern of two or four codes comes through a shift of Fs/2 or Fs/4 as a constant.
    const std::size_t pattern = std::size_t{1} << below(3);
    for (std::size_t n = 0; n < samples && kind < 2; ++n) {
        if (kind == 0 && n % length >= pattern) result[n] = result[n - pattern];
        if (kind == 1 && below(length) != 0) result[n] = quiet_code(adc_, n);
    }
    return result;
}

Signal Noise::zeros(std::size_t samples) const {
    Signal codes(samples);
    for (std::size_t n = 0; n < samples; ++n) codes[n] = quiet_code(adc_, n);
    return codes;
}

Signal Noise::scaled(Signal codes, double factor) const {
    for (Iq& code : codes) {
        for (int rail = 0; rail < adc_.output.channels(); ++rail)
            part(code, rail) =
                nearest_code(std::llround(factor * static_cast<double>(part(code, rail) - adc_.zero_code())));
    }
    return codes;
}

}  // namespace qddc
