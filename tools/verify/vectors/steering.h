#pragma once

#include <functional>
#include <random>

#include "verify/linear_fit.h"
#include "verify/vectors/rounding_site.h"

namespace qddc {

/// Random codes that are the same on every platform.
class Noise {
public:
    explicit Noise(const Design& design) : adc_(design.adc), engine_(design.stimulus.seed) {}

    /// From 0 up to but not including `count`.
    std::size_t below(std::size_t count) { return engine_() % count; }

    /// Uniform over the ADC's range less its top `quiet_bits` bits.
    Signal codes(std::size_t samples, int quiet_bits = 0);

private:
    AdcDesign adc_;
    std::mt19937_64 engine_;
};

/// Bends bursts of noise so that a chosen value reaches an output step.
///
/// The filter's taps say which codes to change and by how much. Pruning spoils that estimate a little, so the model is
/// run again after each change, and what is left is mended with newer codes, whose taps are smaller.
class Steering {
public:
    using Wanted = std::function<bool(const BigInteger& input)>;

    explicit Steering(const Design& design);

    /// The length of a burst from `from` that ends on the newest input of the `outputs`th output that it can affect.
    std::size_t burst_samples(const Probe& from, const RoundingSite& site, std::size_t outputs) const;

    /// Changes such a burst so that its last output meets the site with a wanted input. Returns whether it did.
    bool steer(const Probe& from, const RoundingSite& site, int channel, const Wanted& wanted, Signal& burst);

    /// Changes each code that can be made to meet the mixer's site with a wanted input. Returns how many it did.
    std::size_t steer_mixer(const Probe& from, const RoundingSite& site, int channel, const Wanted& wanted,
                            Signal& burst) const;

    /// The samples run so far, and their like in other work.
    std::size_t work() const { return work_; }

private:
    /// The change to the last comb's value that would give the site a wanted input.
    std::optional<double> correction(const RoundingSite& site, const BigInteger& sum, const Wanted& wanted);
    /// Returns whether any code changed.
    bool spread(double change, std::size_t end, std::size_t reach, int channel, Signal& burst) const;

    const Design& design_;
    Wave taps_;  ///< From the mixer's sums to the last comb, the newest input's first.
    std::size_t work_ = 0;
};

}  // namespace qddc
