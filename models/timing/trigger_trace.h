#pragma once

#include <qddc/design.h>

#include <cstdint>
#include <vector>

#include "timing/control.h"

namespace qddc {

/// Finds the cycle in which each output's trigger was taken, from which samples were lost. Tokens keep their order, so
/// they need not carry that cycle themselves. No stage may interpolate.
class TriggerTrace {
public:
    TriggerTrace(const Stages& stages, const ClockDesign& clock);

    /// Follows the samples that have left each stage since the last call.
    void follow(const std::vector<Departures>& departures);

    /// The trigger's cycle for the consumer's next token, which has `samples` samples.
    std::uint64_t deliver(std::uint64_t samples);

private:
    /// From the FIFO after a stage that can drop, to the output of the next such stage or of the chain.
    struct Stretch {
        std::size_t stage = 0;
        Rate rate;                   ///< Its phase counts down as samples enter.
        std::uint64_t followed = 0;  ///< Samples that have left `stage`, lost ones too.
        Ring<std::uint64_t> cycles;  ///< Of the triggers whose results are still in the stretch.
    };

    ClockDesign clock_;
    std::vector<Stretch> stretches_;
};

}  // namespace qddc
