#pragma once

#include "blocks/fir/fir.h"
#include "stage/kernels/linear_filter.h"

namespace qddc {

/// A linear FIR with its output steps, whose input has the format `input` and comes by `routes`. Null if the polyphase
/// kernel cannot do it.
KernelPointer make_routed_fir_kernel(const FirDesign& fir, const SampleFormat& input,
                                     std::vector<LinearFilter::Route> routes, const Meter& meter);

/// The sums of a linear FIR, with its offset taken modulo its decimation. Null unless its input has at most 32 bits,
/// and its sums at most 64.
KernelPointer make_fir_dot_kernel(const FirDesign& fir);

/// The sums of a FIR with `product_steps` or a `tree`. Null unless every value on the way has at most 63 bits, the
/// decimation is at most 1024 and the offset at least -4096.
KernelPointer make_tree_kernel(const FirDesign& fir, const Meter& meter);

}  // namespace qddc
