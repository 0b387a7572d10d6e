#pragma once

#include <array>
#include <optional>
#include <vector>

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

/// That of a design's decoder and mixer, if they are one.
std::optional<Routing> routing_of(const Design& design);

/// Whether a CIC can be a filter of 16-bit values with the routing folded into its taps: it is unpruned, its input has
/// at most 16 bits, its growth at most 60, and R is at most 2048.
bool can_fold(const Routing& routing, const CicDesign& cic);

/// The taps of such a CIC.
std::vector<std::int64_t> cic_impulse_response(const CicDesign& cic);

// Kernels for a routing and a CIC whose offset is from 0 to R - 1, the fastest first. Each is null outside its bound.

/// Needs can_fold(), taps of at most 16 bits and an accumulator of at most 32.
KernelPointer make_dot_kernel(const Routing& routing, const CicDesign& cic);

/// Needs can_fold() and an accumulator of at most 64 bits.
KernelPointer make_frame_kernel(const Routing& routing, const CicDesign& cic);

/// Needs a mixer's output of at most 32 bits, and an accumulator of at most 64 that can hold it.
KernelPointer make_segment_kernel(const Routing& routing, const CicDesign& cic);

}  // namespace qddc
