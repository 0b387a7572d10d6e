#pragma once

#include <qddc/design.h>

#include <algorithm>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "design/chain.h"
#include "design/changes.h"
#include "stage/kernels/kernel.h"

namespace qddc {

/// Consecutive blocks of a chain, many frames at a time, by the fastest route that gives the scalar definition's bits.
/// A frame is each stream's value in turn, I then Q where the signal is complex. The results do not depend on how the
/// input is split into calls.
class Datapath {
public:
    /// The whole chain, from ADC codes to the output.
    explicit Datapath(const Design& design);

    /// Stages `first` up to but not including `last`. `meters` has one for each stage of the design, or none.
    /// If it starts at the ADC, it follows the design's changes.
    Datapath(const Design& design, std::size_t first, std::size_t last, const std::vector<Meter>& meters = {});

    /// How many outputs the next `samples` inputs will trigger.
    std::size_t outputs_for(std::size_t samples) const { return coming_.among(samples); }

    /// The fewest inputs that will trigger so many outputs.
    std::size_t inputs_for(std::size_t outputs) const { return outputs == 0 ? 0 : coming_.trigger(outputs - 1) + 1; }

    /// Writes exactly those outputs and returns how many. Every input must be in its range: see first_bad_code().
    /// ADC codes may come in 16 bits, which are unsigned in the unsigned codings.
    template <class Value>
    std::size_t process(const Value* in, std::size_t samples, std::int64_t* out) {
        std::size_t outputs = 0;
        do {
            const std::size_t count = turns_.empty() ? samples : make_turns(samples);
            coming_.advance(count);
            outputs += kernel_->process(in, count, out + outputs * output_values_);
            in += count * input_values_;
            inputs_ += count;
            samples -= count;
        } while (samples > 0);
        return outputs;
    }

    /// Turns a knob just before its own input number `input`, counted from 0, or before the next if that is past.
    void schedule(std::uint64_t input, const Turn& turn) { turns_.emplace(std::max(input, inputs_), turn); }

    /// For a caller that knows better when the design's changes fall due.
    void clear_schedule() { turns_.clear(); }

    /// Back to the first sample, and to the design's knobs and changes.
    void reset();

    /// The routes that were chosen, for people to read.
    std::string kernel_names() const { return kernel_->name(); }

private:
    /// Makes those that are due, and returns how many of `samples` come before the next.
    std::size_t make_turns(std::size_t samples);

    /// By stage and stream: the part of kernel_ that ends with that block.
    std::vector<std::vector<Kernel*>> parts_;
    KernelPointer kernel_;
    Triggers triggers_;
    Triggers coming_;
    std::size_t input_values_;
    std::size_t output_values_;
    std::uint64_t inputs_ = 0;
    KnobPanel panel_;
    std::vector<Turn> designed_turns_;
    std::multimap<std::uint64_t, Turn> turns_;
};

}  // namespace qddc
