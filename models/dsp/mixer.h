#pragma once

#include <cstdint>

#include "dsp/block.h"

namespace qddc {

/// Shifts a signal's spectrum: sample n is multiplied by a factor that a phase counter selects.
class Mixer : public Block {
public:
    /// The phase counter or accumulator, as the next sample will find it.
    const std::uint64_t& phase() const { return phase_; }

protected:
    std::uint64_t phase_ = 0;
};

std::unique_ptr<Mixer> make_mixer(const MixerDesign& design);

}  // namespace qddc
