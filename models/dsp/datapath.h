#pragma once

#include <qddc/design.h>

#include <cstdint>
#include <string>
#include <vector>

#include "design/chain.h"

namespace qddc {

/// Consecutive blocks of a chain, many frames at a time, by the fastest route that gives the scalar definition's bits.
/// A frame is each stream's value in turn, I then Q where the signal is complex. The results do not depend on how the
/// input is split into calls.
class Datapath {
public:
    /// The whole chain, from ADC codes to the output.
    explicit Datapath(const Design& design);

    /// Stages `first` up to but not including `last`. `meters` has one for each stage of the design, or none.
    Datapath(const Design& design, std::size_t first, std::size_t last, const std::vector<Meter>& meters = {});

    /// How many outputs the next `samples` inputs will trigger.
    std::size_t outputs_for(std::size_t samples) const { return coming_.among(samples); }

    /// The fewest inputs that will trigger so many outputs.
    std::size_t inputs_for(std::size_t outputs) const { return outputs == 0 ? 0 : coming_.trigger(outputs - 1) + 1; }

    /// Writes exactly those outputs and returns how many. Every input must be in its range: see first_bad_code().
    /// ADC codes may come in 16 bits, which are unsigned in the unsigned codings.
    template <class Value>
    std::size_t process(const Value* in, std::size_t samples, std::int64_t* out) {
        coming_.advance(samples);
        return kernel_->process(in, samples, out);
    }

    void reset();

    /// The routes that were chosen, for people to read.
    std::string kernel_names() const { return kernel_->name(); }

private:
    KernelPointer kernel_;
    Triggers triggers_;
    Triggers coming_;
};

}  // namespace qddc
