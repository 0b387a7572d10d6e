#pragma once

#include <cstdint>
#include <vector>

#include "design/chain.h"
#include "timing/pipeline.h"

namespace qddc {

/// Samples `first` to `first + count - 1` of those that left a stage.
struct Run {
    std::uint64_t first = 0;
    std::uint64_t count = 0;
};

/// The samples that have left a stage, into its FIFO or lost.
struct Departures {
    std::uint64_t samples = 0;
    std::vector<Run> lost;

    void add_lost(Run run) {
        if (!lost.empty() && lost.back().first + lost.back().count == run.first) {
            lost.back().count += run.count;
        } else {
            lost.push_back(run);
        }
    }
};

/// One token that the consumer read.
struct Delivery {
    std::uint64_t cycle = 0;
    std::uint64_t latency_cycles = 0;
    std::uint64_t samples = 0;
};

/// What happened in a stretch of cycles. Cycles and samples are counted from its start.
struct Events {
    struct OfStage {
        Departures departures;
        std::uint64_t stall_cycles = 0;
        std::uint64_t fifo_peak = 0;
    };
    std::vector<OfStage> stages;
    std::vector<Delivery> deliveries;
};

/// A chain with its sample values left out, on which timing never depends.
class Control {
public:
    /// All that decides the future, with cycles counted back from the present, so that a state can recur.
    using State = std::vector<std::uint64_t>;

    /// Without `keeps_ages`, a State leaves out how old each token is. Far more states then recur, but the latencies of
    /// deliveries mean nothing.
    Control(const Stages& stages, bool keeps_ages);

    /// Runs `cycles` cycles, at most 64. Bit i of `arrivals` says that a token of `token_samples` samples is taken in
    /// the i-th of them, and bit i of `ready` that the consumer would read.
    void run(unsigned cycles, std::uint64_t arrivals, std::uint64_t token_samples, std::uint64_t ready, Events& events);

    /// Whether every stage is stalled or has nothing to do, so that only a token or the consumer can change anything.
    bool is_waiting();

    /// Lets any number of cycles pass in which neither does.
    void wait(std::uint64_t cycles, Events& events);

    bool empty() const;
    bool has_output() const { return !stages_.back().fifo.empty(); }
    std::uint64_t fifo_level(std::size_t stage) const { return stages_[stage].fifo.size(); }

    void save(State& state) const;
    void restore(const State& state);

private:
    struct Token {
        std::uint64_t trigger_cycle = 0;
        std::uint64_t samples = 0;
    };
    struct Unit {
        Pipeline<Token> pipeline;
        Rate coming;
        std::uint64_t lanes;
        Token unsent;  ///< What has not yet entered the pipeline of a result of several tokens.
        Ring<Token> fifo;

        bool holds_nothing() const { return pipeline.in_flight.empty() && unsent.samples == 0; }
    };
    struct Ports;

    Ring<Token>& input_of(std::size_t stage) { return stage == 0 ? taken_ : stages_[stage - 1].fifo; }
    bool stalls(std::size_t stage);
    void clear(Events& events) const;

    bool keeps_ages_;
    std::vector<Unit> stages_;
    Ring<Token> taken_;
    std::uint64_t now_ = 0;
};

}  // namespace qddc
