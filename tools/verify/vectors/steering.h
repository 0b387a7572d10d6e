#pragma once

#include <optional>

#include "verify/corners/site_rule.h"
#include "verify/vectors/drive.h"
#include "verify/vectors/noise.h"

namespace qddc {

/// One rail of one site in a chain.
struct Spot {
    std::size_t stage;
    std::size_t site;
    int rail;
    const SiteRule& rule;
};

/// Bends bursts of noise so that a chosen value reaches a site, however deep in the chain. It knows nothing of the
/// blocks on the way: it changes a code, runs the model, and sees what that did.
///
/// Codes are first adjusted one by one from the middle of the burst to its end, where they weigh less and less. What
/// rounding leaves after that is mended by a few small changes whose effects add up to it, found by meeting in the
/// middle.
class Steering {
public:
    Steering(const AdcDesign& adc, const Drive& drive, Noise& noise, std::uint64_t& work)
        : adc_(adc), drive_(drive), noise_(noise), work_(work) {}

    /// One attempt at a burst that ends on this tie. Later attempts try harder.
    std::optional<Signal> to_tie(const Probe& from, const Spot& spot, SiteEvent tie, std::size_t attempt);

    /// A burst that ends on or near the edge between two results.
    Signal to_edge(const Probe& from, const Spot& spot);

private:
    /// A burst, and the argument that it last brings to the spot.
    struct Shot {
        Signal codes;
        BigInteger argument;
    };

    /// A change to one code, and the low bits of what it does to the argument.
    struct Move {
        std::size_t place;
        int rail;
        Sample by;
        std::uint64_t effect;
    };

    /// Runs `codes` from `first` on, on a copy of a probe that stands there.
    std::optional<BigInteger> measure(const Probe& at_first, const Spot& spot, const Signal& codes,
                                      std::size_t first = 0) const;
    std::optional<Shot> first_shot(const Probe& from, const Spot& spot, SiteEvent tie, std::size_t attempt);
    void approach(const Probe& from, const Spot& spot, const BigInteger& target, Shot& shot) const;
    std::vector<Move> measured_moves(const Probe& from, const Spot& spot, const Shot& shot, std::size_t count);
    bool land(const Probe& from, const Spot& spot, SiteEvent tie, const BigInteger& target, std::size_t moves,
              Shot& shot);

    const AdcDesign& adc_;
    const Drive& drive_;
    Noise& noise_;
    std::uint64_t& work_;
};

}  // namespace qddc
