#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "stage/block.h"
#include "stage/rate.h"

namespace qddc {

/// One route through some consecutive blocks, many samples at a time. Values are interleaved, I then Q, where the
/// signal is complex. The results do not depend on how the input is split into calls.
class Kernel {
public:
    virtual ~Kernel() = default;

    /// Writes exactly the outputs that these inputs trigger, and returns how many.
    virtual std::size_t process(const std::int64_t* in, std::size_t samples, std::int64_t* out) = 0;
    virtual std::size_t process(const std::int16_t* in, std::size_t samples, std::int64_t* out) = 0;

    /// Goes on from the same state with other knobs, as Block::adopt() does. They are those of the last block that it
    /// covers. Every output that later inputs trigger follows them, so a kernel must not finish an output early.
    virtual void adopt(const Knobs& knobs);

    /// Back to the state before the first sample. The caller has put any knobs back as designed.
    virtual void reset() = 0;

    /// For people to read.
    virtual std::string name() const = 0;
};

/// A kernel that has one `run` template for both widths of input.
template <class Derived>
class KernelOf : public Kernel {
public:
    std::size_t process(const std::int64_t* in, std::size_t samples, std::int64_t* out) final {
        return static_cast<Derived*>(this)->run(in, samples, out);
    }
    std::size_t process(const std::int16_t* in, std::size_t samples, std::int64_t* out) final {
        return static_cast<Derived*>(this)->run(in, samples, out);
    }
};

using KernelPointer = std::unique_ptr<Kernel>;

/// A block's definition, as a kernel.
KernelPointer make_scalar_kernel(std::unique_ptr<Block> block, int input_channels, int output_channels);

/// `first`, which gives `ratio` outputs for each input, and then `second`. The channels are those at the two ends.
KernelPointer in_series(KernelPointer first, double ratio, KernelPointer second, int input_channels,
                        int output_channels);

/// A kernel whose results have at most `value_bits` bits, and then some steps. It adopts new steps itself, and passes
/// knobs on to `kernel` only if they have a phase.
KernelPointer with_steps(KernelPointer kernel, int value_bits, const std::vector<OutputStep>& steps, int channels,
                         const Meter& meter);

/// Turns the kernel of a filter whose offset is `offset` modulo `rate.down` into one for `offset` itself. Its results
/// must be 0 before the first input.
KernelPointer with_offset(KernelPointer kernel, const Rate& rate, std::int64_t offset, int channels);

/// A kernel that is given each input `samples` inputs late, and zeros until then.
KernelPointer with_input_delay(KernelPointer kernel, std::size_t samples, int channels);

/// That offset modulo `down`.
inline std::int64_t aligned_offset(std::int64_t offset, std::int64_t down) {
    return (offset % down + down) % down;
}

}  // namespace qddc
