#pragma once

#include <array>
#include <numeric>
#include <optional>
#include <vector>

#include <qddc/adc_design.h>

#include "blocks/cic/cic.h"
#include "blocks/mixer/mixer.h"
#include "stage/kernels/kernel.h"

namespace qddc {

/// A decoder and a mixer that only send each input value to one channel, negated or not, so that a CIC's kernel can
/// take over their work. Every named shift is one.
struct Routing {
    static constexpr std::size_t period = 8;

    struct Route {
        std::size_t channel = 0;
        bool negated = false;
    };

    /// For value n of the interleaved input, cyclically. With two output channels, each gets two of every four.
    std::array<Route, period> routes{};
    std::size_t phases = 1;  ///< The mixer's period, in samples.
    SampleFormat input;      ///< After decoding.
    Coding coding = Coding::twos_complement;
    Sample zero_code = 0;
    Negation negation = Negation::widen;

    /// By what a kernel multiplies value n. Only exact negation is left to the kernel: its Stager does the others.
    int factor(std::size_t n) const { return negation == Negation::widen && routes[n % period].negated ? -1 : 1; }
};

/// The routing of a signal that goes straight on.
Routing straight_routing(const SampleFormat& signal);

/// The fastest kernel for a routing and then a CIC, output steps included; null if there is none. The slower ones are
/// offered only if the routing `is_straight`.
KernelPointer make_cic_kernel(const Routing& routing, const CicDesign& cic, const Meter& meter, bool is_straight);

/// Whether a CIC's pruning, if it has any, only drops bits.
inline bool pruning_floors(const CicDesign& cic) {
    return cic.pruning_rounding == Rounding::floor || cic.pruning.back() == 0;
}

/// Whether a CIC can be a filter of 16-bit values with the routing folded into its taps: it is unpruned, its input has
/// at most 16 bits, its growth at most `growth_bits`, and R is at most 2048.
bool can_fold(const Routing& routing, const CicDesign& cic, int growth_bits = 60);

/// The taps of an unpruned CIC. A Tap must hold its gain.
template <class Tap = std::int64_t>
std::vector<Tap> cic_impulse_response(const CicDesign& cic) {
    const auto length = static_cast<std::size_t>(boxcar_length(cic));
    std::vector<Tap> taps((length - 1) * cic.stages + 1);
    taps[0] = 1;
    for (int stage = 0; stage < cic.stages; ++stage) {
        std::partial_sum(taps.begin(), taps.end(), taps.begin());
        for (std::size_t k = taps.size() - 1; k >= length; --k) taps[k] -= taps[k - length];
    }
    return taps;
}

// Kernels for a routing and a CIC whose offset is from 0 to R - 1, the fastest first. Each is null outside its bound.
// They give the last stage's value, and leave the output steps to the caller.

/// Needs can_fold(), taps of at most 16 bits and an accumulator of at most 32.
KernelPointer make_dot_kernel(const Routing& routing, const CicDesign& cic);

/// Needs can_fold() and an accumulator of at most 64 bits.
KernelPointer make_frame_kernel(const Routing& routing, const CicDesign& cic);

/// One of those two for the low bits of the input and one for the high bits. Needs 17 to 31 bits of two's complement,
/// an exact negation, R of at least 16, and an accumulator of at most 64 bits that cannot wrap.
KernelPointer make_plane_kernel(const Routing& routing, const CicDesign& cic);

/// Needs a mixer's output of at most 32 bits, an accumulator of at most 112 that can hold it, and a last integrator of
/// at most 64. No stage may drop more than 47 bits of a value of more than 64.
KernelPointer make_segment_kernel(const Routing& routing, const CicDesign& cic);

/// For an interpolator with no routing, whose accumulator has at most 64 bits.
KernelPointer make_interpolator_kernel(const CicDesign& cic);

/// A kernel that gives each value in several 64-bit words, or limbs. Limb k has the weight 2^(k * limb_bits).
struct InLimbs {
    KernelPointer kernel;
    std::size_t limbs = 1;
    int limb_bits = 0;
    bool needs_combs = false;  ///< Whether the values are the last integrator's, and not the last comb's.
};

/// Needs can_fold() with a growth of at most 120 bits.
InLimbs make_long_frame_kernel(const Routing& routing, const CicDesign& cic);

/// As make_segment_kernel(), for a last integrator of more than 64 bits.
InLimbs make_long_segment_kernel(const Routing& routing, const CicDesign& cic);

/// Such a kernel and then the rest of the CIC, output steps included.
KernelPointer with_ending(InLimbs early, int input_channels, const CicDesign& cic, const Meter& meter);

/// For a decimator with no routing, in integers of 128 or 256 bits, and with its output steps. Null unless any pruning
/// floors.
KernelPointer make_wide_kernel(const CicDesign& cic, const Meter& meter);

}  // namespace qddc
