#pragma once

#include "stage/kernels/kernel.h"

namespace qddc {

/// Exact sums of products with any rational change of rate: a FIR, or an unpruned CIC.
struct LinearFilter {
    /// Where an input value goes on its way into the filter.
    struct Route {
        std::size_t channel = 0;
        int factor = 1;
    };

    std::vector<std::int64_t> taps;
    Rate rate;  ///< Its phase is below `down`.
    int input_bits = 0;
    int input_channels = 1;
    int output_channels = 1;
    int sum_bits = 0;  ///< No sum has more.
    /// For each value of the interleaved input, cyclically, with a period that divides 8. None, if each value stays in
    /// its own channel.
    std::vector<Route> routes{};
};

/// A kernel that gives a filter's sums, and the most bits that they have.
struct Sums {
    KernelPointer kernel;
    int bits = 0;
};

/// The kernel is null unless the sums have at most 58 bits and the rate repeats within a few thousand values.
Sums make_polyphase_kernel(const LinearFilter& filter);

}  // namespace qddc
