#pragma once

#include <array>
#include <optional>

#include "dsp/kernels/kernel.h"

namespace qddc {

/// A decoder and a mixer that only send each input value to one channel, negated or not, so that a CIC's kernel can
/// take over their work. Every named shift is one.
struct Routing {
    static constexpr std::size_t period = 8;

    struct Route {
        std::size_t channel = 0;
        bool negated = false;
    };

    /// For value n of the interleaved input, cyclically. With two output channels, each gets four of the eight.
    std::array<Route, period> routes{};
    std::size_t phases = 1;  ///< The mixer's period, in samples.
    SampleFormat input;      ///< After decoding.
    Coding coding = Coding::twos_complement;
    Sample zero_code = 0;
    Negation negation = Negation::widen;
};

/// The routing of a signal that goes straight on.
Routing straight_routing(const SampleFormat& signal);

/// That of a design's decoder and mixer, if they are one.
std::optional<Routing> routing_of(const Design& design);

/// A CIC, whose offset is from 0 to R - 1, as a filter of 16-bit taps with the routing folded in.
/// Null unless it is unpruned, its input has at most 16 bits, its result at most 64, and R is at most 2048.
KernelPointer make_folded_kernel(const Routing& routing, const CicDesign& cic);

/// A CIC, whose offset is from 0 to R - 1, as its own registers with a stretch of time in each vector lane.
/// Null unless its input has at most 32 bits after the mixer, and its accumulator from that many to 64.
KernelPointer make_lane_kernel(const Routing& routing, const CicDesign& cic);

}  // namespace qddc
