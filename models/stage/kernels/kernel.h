#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "stage/block.h"
#include "stage/kernels/words.h"
#include "stage/rate.h"

namespace qddc {

/// One route through some consecutive blocks, many samples at a time. Values are interleaved, I then Q, where the
/// signal is complex. The results do not depend on how the input is split into calls.
class Kernel {
public:
    virtual ~Kernel() = default;

    /// Writes exactly the outputs that these inputs trigger, and returns how many. The inputs may come in any words
    /// that hold them. The outputs' words must also have least_word_bits().
    virtual std::size_t process(InputWords in, std::size_t samples, OutputWords out) = 0;

    virtual int least_word_bits() const { return 64; }

    /// A kernel whose sums pass 32 bits may still write them in 32-bit words, without so many low bits, and made odd
    /// if any of those was set. A step that drops two bits more rounds that as it would round the whole sum. Such a
    /// kernel is only for with_steps().
    virtual int coarse_bits() const { return 0; }

    /// Goes on from the same state with other knobs, as Block::adopt() does. They are those of the last block that it
    /// covers. Every output that later inputs trigger follows them, so a kernel must not finish an output early.
    virtual void adopt(const Knobs& knobs);

    /// Back to the state before the first sample. The caller has put any knobs back as designed.
    virtual void reset() = 0;

    /// For people to read.
    virtual std::string name() const = 0;
};

/// A kernel that has one `run` template for all widths of input, and writes 64-bit words.
template <class Derived>
class KernelOf : public Kernel {
public:
    std::size_t process(InputWords in, std::size_t samples, OutputWords out) final {
        return in.visit(
            [&](auto* values) { return static_cast<Derived*>(this)->run(values, samples, out.as<std::int64_t>()); });
    }
};

using KernelPointer = std::unique_ptr<Kernel>;

/// What goes into a kernel of one block, and what comes out.
struct KernelShape {
    int input_channels = 1;
    int output_channels = 1;
    double ratio = 1;  ///< Outputs for each input.
};

/// A block's definition, as a kernel.
KernelPointer make_scalar_kernel(std::unique_ptr<Block> block, int input_channels, int output_channels);

/// `first`, whose outputs come at `triggers`, and then `second`. Between them are values of the format `between`. The
/// counts of values are those in a frame at the two ends.
KernelPointer in_series(KernelPointer first, const Triggers& triggers, const SampleFormat& between,
                        KernelPointer second, int input_values, int output_values);

/// A kernel whose results have at most `value_bits` bits, and then some steps. It adopts new steps itself, and passes
/// knobs on to `kernel` only if they have a phase.
KernelPointer with_steps(KernelPointer kernel, const KernelShape& shape, int value_bits,
                         const std::vector<OutputStep>& steps, const Meter& meter);

/// Turns the kernel of a filter whose offset is `offset` modulo `rate.down` into one for `offset` itself. Its results
/// must be 0 before the first input.
KernelPointer with_offset(KernelPointer kernel, const Rate& rate, std::int64_t offset, int channels);

/// A kernel that is given each input `samples` inputs late, and zeros until then.
KernelPointer with_input_delay(KernelPointer kernel, std::size_t samples, int channels);

}  // namespace qddc
