#pragma once

#include <set>

#include "design/changes.h"
#include "tlm/live_chain.h"

namespace qddc {

/// What the registers from SELECT to CHANGE_STATUS do: changes on their way to a block's knobs or to the analog gain.
/// Samples are counted as the ADC counts them.
class ChangeQueue {
public:
    /// `input` must outlive it.
    ChangeQueue(const Design& design, AdcInput& input);

    /// Notes a new value of SELECT.
    void select(std::uint32_t select);

    /// The registers BLOCK, BLOCK_RATE and DESIGNED, for a value of SELECT.
    std::uint32_t block_word(std::uint32_t select);
    std::uint64_t block_rate_millihertz(std::uint32_t select) const;
    std::int64_t designed_value(std::uint32_t select);

    /// Asks for a change from `sample`, or from `next_sample` if that is later. False if it is refused.
    /// With no `running` chain, a block's change waits for the next.
    bool request(std::uint32_t select, std::int64_t value, std::uint64_t sample, std::uint64_t next_sample,
                 LiveChain* running);

    /// Gives a new chain the changes that wait for it.
    void start(const Design& design, LiveChain& chain);
    /// Forgets those that a chain which has stopped will never make.
    void stop();
    /// Back to the design, from this sample on.
    void reset(const Design& design, std::uint64_t next_sample);

    std::uint32_t status_word(std::uint64_t next_sample);
    std::uint64_t applied_sample() const { return applied_sample_; }
    std::uint64_t retunes() const { return retunes_; }

private:
    void describe(const Design& design);
    bool is_gain(std::uint32_t select) const;
    /// Nothing if there is no such knob, or it cannot have this value.
    std::optional<Turn> turn_of(std::uint32_t select, std::int64_t value);
    std::size_t pending(std::uint64_t next_sample);
    void send(Turn turn, LiveChain& chain);

    AdcInput& input_;
    double designed_gain_db_;
    Stages stages_;
    KnobPanel designed_;
    std::vector<Turn> waiting_;
    bool latest_waits_ = false;
    std::multiset<std::uint64_t> turn_samples_;  ///< Of those that the running chain has been given.
    std::multiset<std::uint64_t> gain_samples_;
    bool has_set_gain_ = false;
    std::uint64_t applied_sample_ = 0;
    bool refused_ = false;
    std::uint64_t retunes_ = 0;
};

}  // namespace qddc
