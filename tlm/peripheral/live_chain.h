#pragma once

#include <limits>
#include <vector>

#include "systemc/burst.h"
#include "tlm/adc_input.h"

namespace qddc {

inline constexpr std::uint64_t never = std::numeric_limits<std::uint64_t>::max();

/// Consecutive outputs, as words of the bus.
struct Outputs {
    const std::uint32_t* words = nullptr;
    std::size_t samples = 0;
};

/// The chain from one enable on. It is computed a burst ahead, and hands over each output in its own cycle.
class LiveChain {
public:
    /// Outputs are packed as `format`. `input` must outlive the chain.
    LiveChain(const Design& design, const SampleFormat& format, AdcInput& input);

    /// The first cycle of which it knows nothing yet.
    std::uint64_t horizon() const { return end_cycle_ == never ? engine_.cycle() : never; }

    /// Moves the horizon on. Every cycle before it must have been run.
    void look_ahead();

    /// Runs the cycles before `end`, which is within the horizon. The outputs are valid until look_ahead().
    Outputs run_until(std::uint64_t end);

    /// The cycle of the `n`th output from now, counted from 1. If that is not known, the next cycle in which more
    /// will be: the horizon, or that in which the chain ends.
    std::uint64_t cycle_of_output(std::uint64_t n) const;

    /// Ends it now. The input keeps the samples that the ADC has not taken.
    void stop();

    bool ended() const { return cycle_ > end_cycle_; }
    std::uint64_t adc_clips();
    std::uint64_t output_clips() const { return output_clips_; }
    std::uint64_t dropped() const { return engine_.report().dropped_total(); }

private:
    void pack(const Burst& burst);
    void take_input();
    std::uint64_t clips_in(const Outputs& outputs) const;

    AdcInput& input_;
    ClockDesign clock_;
    SampleFormat format_;
    std::size_t burst_samples_;
    std::size_t computed_channels_;
    DesignedSink always_ready_{SinkDesign{}, 0};
    Engine engine_;
    Sampler sampler_;
    std::vector<Section> sections_;

    std::vector<Delivery> deliveries_;
    std::vector<std::uint64_t> cycles_;  ///< Of each output that the engine has delivered.
    std::vector<std::uint32_t> words_;   ///< Those outputs, and any that still wait in the chain's last FIFO.
    std::size_t next_output_ = 0;

    std::uint64_t cycle_ = 0;
    std::uint64_t end_cycle_ = never;
    bool stopped_ = false;
    std::uint64_t samples_taken_ = 0;
    std::uint64_t adc_clips_ = 0;
    std::uint64_t output_clips_ = 0;
};

}  // namespace qddc
