#pragma once

#include <optional>
#include <vector>

#include "systemc/burst.h"
#include "tlm/adc_input.h"
#include "tlm/sample_words.h"

namespace qddc {

/// Consecutive outputs, as words of the bus.
struct Outputs {
    const std::uint32_t* words = nullptr;
    std::size_t samples = 0;
};

/// The chain from one enable on. It hands over each output in its own cycle.
///
/// Timing never depends on values, so the engine runs a burst ahead and says when outputs will come. The arithmetic
/// goes only as far as the cycles that have been run, so that a knob can be turned at any of them.
class LiveChain {
public:
    /// `input` must have been started, and outlive the chain. With `waits_for_instants`, a sample is not read in the
    /// cycle that takes it unless the clock's edge is the sample's own instant.
    LiveChain(const Design& design, const WordLayout& layout, AdcInput& input, bool waits_for_instants);

    /// The first cycle of which it knows nothing yet.
    std::uint64_t horizon() const { return end_cycle_ == never ? engine_->cycle() : never; }

    /// Moves the horizon on. Every cycle before it must have been run.
    void look_ahead();

    /// Runs the cycles before `end`, which is within the horizon. The outputs are valid until the next call.
    Outputs run_until(std::uint64_t end);

    /// The cycle of the `n`th output from now, counted from 1. If that is not known, the next cycle in which more
    /// will be: the horizon, or that in which the chain ends.
    std::uint64_t cycle_of_output(std::uint64_t n) const;

    /// Its sample is counted from this chain's first, and must not have been taken.
    void schedule(const Turn& turn) { sampler_.schedule(turn); }

    /// Ends it now.
    void stop();

    bool ended() const { return cycle_ > end_cycle_; }
    std::uint64_t output_clips() const { return output_clips_; }
    std::uint64_t dropped() const { return engine_->report().dropped_total(); }

    PowerMeter meter;  ///< Of the outputs.

private:
    std::uint64_t samples_due() const;
    void take_input();
    void compute();
    void time_again();
    void measure(const Outputs& outputs);

    AdcInput& input_;
    Stages stages_;
    ClockDesign clock_;
    WordLayout layout_;
    bool waits_for_instants_;
    bool computes_q_;
    std::size_t burst_samples_;
    DesignedSink always_ready_{SinkDesign{}, 0};
    std::optional<Engine> engine_;
    Sampler sampler_;
    std::vector<Section> sections_;
    bool is_supplied_ = false;  ///< The engine has been told that the input ends.

    std::vector<Delivery> deliveries_;
    std::vector<std::uint64_t> cycles_;  ///< Of the outputs that the engine has delivered.
    std::size_t next_cycle_ = 0;
    std::vector<std::uint32_t> words_;  ///< Of the outputs that have been computed.
    std::size_t next_word_ = 0;
    std::uint64_t handed_over_ = 0;
    std::vector<std::int64_t> measured_;

    std::uint64_t cycle_ = 0;
    std::uint64_t end_cycle_ = never;
    bool stopped_ = false;
    std::uint64_t output_clips_ = 0;
};

}  // namespace qddc
