#pragma once

#include <qddc/design.h>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>

#include "dsp/cic.h"

namespace qddc {

/// The scalar definition of a whole chain, with its registers in view and a decimation that can change.
class TappedChain {
public:
    explicit TappedChain(Design design);

    /// How many outputs the next `samples` inputs will trigger.
    std::size_t outputs_for(std::size_t samples) const;

    /// The output that this ADC code triggers, if any.
    std::optional<Iq> process(Iq code);

    int taps() const { return 1 + (design_.cic ? 2 * design_.cic->stages : 0); }

    // These two are qddc_tap() and qddc_set_decimation(). They throw Error.
    Cic::Register tap(int tap, int channel) const;
    void set_decimation(int decimation, bool reset);

private:
    std::optional<Iq> decimate(Iq in);
    void start_cic();

    Design design_;
    Decoder decoder_;
    std::unique_ptr<Block> mixer_;
    std::unique_ptr<Cic> cic_;
    std::unique_ptr<Block> fir_;
    Iq mixed_;
    bool has_started_ = false;
    std::uint64_t decimation_ = 1;    ///< In force after the CIC's next output.
    std::uint64_t until_output_ = 0;  ///< Inputs before the one that triggers that output.
    std::uint64_t cic_outputs_ = 0;
    std::optional<CicDesign> restart_;  ///< What the CIC becomes after that output.
};

}  // namespace qddc
