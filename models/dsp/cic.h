#pragma once

#include <array>
#include <cstdint>

#include "dsp/block.h"

namespace qddc {

/// N integrators, a decimator, N combs and the output steps, on I and Q separately.
class Cic : public Block {
public:
    /// A stage's value in 256 bits of two's complement, the lowest word first.
    using Register = std::array<std::uint64_t, 4>;

    /// The latest value out of a stage (0 to 2N - 1: integrators, then combs) of a channel (0 for I, 1 for Q).
    virtual Register stage_value(int stage, int channel) const = 0;

    /// Applies after the next output. The widths stay as designed, and reset() restores the design's decimation.
    virtual void set_decimation(int decimation) = 0;
};

std::unique_ptr<Cic> make_cic(const CicDesign& design);

}  // namespace qddc
