#pragma once

#include <qddc/design.h>

#include <random>

#include "verify/signal.h"

namespace qddc {

/// Random codes that are the same on every platform. Make one draw a statement: compilers evaluate arguments in
/// different orders.
class Noise {
public:
    Noise(const AdcDesign& adc, std::uint64_t seed) : adc_(adc), engine_(seed) {}

    /// From 0 up to but not including `count`.
    std::size_t below(std::size_t count) { return engine_() % count; }

    /// The same, with each order of magnitude as likely as another.
    std::size_t any_size_below(std::size_t count);

    /// Uniform over the ADC's range, with its top `quiet_bits` unused and its low `zero_bits` zero.
    Signal codes(std::size_t samples, int quiet_bits = 0, int zero_bits = 0);

    /// With only its top `bits` in use. Products of such codes end in zeros, so that ties are far more common.
    Signal coarse(std::size_t samples, int bits) { return codes(samples, 0, std::max(adc_.bits - bits, 0)); }

    /// At a level that is drawn too, and is often too low to saturate anything.
    Signal at_any_level(std::size_t samples);

    /// Of a kind that is drawn too: at any level, coarse, extreme, held or sparse.
    Signal of_any_kind(std::size_t samples);

    Signal zeros(std::size_t samples) const;

    /// These codes at `factor` times their level, as far as the ADC reaches.
    Signal scaled(Signal codes, double factor) const;

private:
    Sample nearest_code(Sample value) const;

    AdcDesign adc_;
    std::mt19937_64 engine_;
};

}  // namespace qddc
