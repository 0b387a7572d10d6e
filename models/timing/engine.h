#pragma once

#include <qddc/timing_report.h>

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "timing/arrivals.h"
#include "timing/consumer.h"
#include "timing/latency_tally.h"
#include "timing/memo.h"
#include "timing/trigger_trace.h"

namespace qddc {

/// Works out a chain's timing ahead of its arithmetic: which samples are lost, and when each output is read.
///
/// It runs Control, and replays what Control did whenever a state recurs. So it has no second rule to get wrong.
/// Where the tokens' ages would keep states from recurring, it leaves them out and traces the latencies afterwards.
class Engine {
public:
    /// The first stage takes the ADC's tokens. `consumer` must outlive the engine.
    Engine(const Stages& stages, const ClockDesign& clock, Consumer& consumer);

    Engine(const Engine&) = delete;

    /// Says that the ADC has so many samples more.
    void supply(std::uint64_t samples) { report_.samples_in += samples; }
    /// Says that it has no more.
    void finish() { finished_ = true; }

    /// The first cycle that cannot be run until more samples are supplied; the largest integer after finish().
    std::uint64_t horizon() const;

    /// Runs the cycles before `cycle`, as far as the horizon, or until the chain has drained.
    /// It is fastest from one multiple of 64 to another.
    void advance_to(std::uint64_t cycle);

    /// Passes over the cycles before `cycle` in which nothing can happen, if there are many.
    void pass_idle_cycles(std::uint64_t cycle);

    /// The next cycle to run.
    std::uint64_t cycle() const { return cycle_; }
    bool drained();
    std::uint64_t fifo_level(std::size_t stage) { return control().fifo_level(stage); }
    const TimingReport& report() const { return report_; }

    /// What has left a stage since cycle 0. The caller may clear the list of losses that it has dealt with.
    Departures& departures(std::size_t stage) { return departures_[stage]; }

    std::uint64_t delivered_samples() const { return delivered_samples_; }
    const Delivery& last_delivery() const { return last_delivery_; }
    /// From now on, appends every delivery to `log`; null stops that.
    void log_deliveries(std::vector<Delivery>* log) { log_ = log; }

    /// How often it has remembered so much that it had to forget it all.
    std::uint64_t memo_overflows() const { return memo_overflows_; }
    /// How often it has given up remembering for a while, because that did not pay.
    std::uint64_t memo_rests() const { return memo_rests_; }

private:
    void run_to(std::uint64_t cycle);
    void trace_latencies();
    bool skip(std::uint64_t end, bool tokens_arrive);
    void load_word();
    void step(std::uint64_t end, bool tokens_arrive, std::uint64_t token_samples);
    void replay(std::uint64_t end);
    template <unsigned move_cycles>
    void replay_moves(std::uint64_t end);
    Memo::Link learn(Memo::StateId from, std::uint64_t arrivals, std::uint64_t ready);
    void record_in_order(const Events& events, std::uint64_t start);
    void record_last_delivery(const Events& events, std::uint64_t start);
    void record_totals(const Events& events, std::uint64_t times);
    void count_outputs(std::uint64_t latency_cycles, std::uint64_t outputs);
    void settle_uses();
    Control& control();

    ClockDesign clock_;
    Arrivals arrivals_;
    Consumer& consumer_;
    unsigned move_cycles_;  ///< The length of a remembered move.
    bool finished_ = false;

    std::uint64_t cycle_ = 0;
    std::uint64_t words_loaded_ = 0;
    std::uint64_t arrival_word_ = 0;
    std::uint64_t ready_word_ = 0;

    std::optional<TriggerTrace> trace_;
    std::vector<Delivery> untraced_;

    Control control_;
    bool control_is_current_ = true;
    std::optional<Memo::StateId> state_;  ///< At least one of this and control_ is current.
    Memo memo_;
    std::vector<Memo::Move*> used_moves_;
    std::int64_t memo_debt_ = 0;  ///< What remembering has cost beyond what it has saved, roughly in nanoseconds.
    std::uint64_t step_until_ = 0;
    std::uint64_t memo_overflows_ = 0;
    std::uint64_t memo_rests_ = 0;
    Events events_;
    Control::State saved_;

    TimingReport report_;
    std::vector<Departures> departures_;
    std::vector<std::size_t> dropping_stages_;
    std::uint64_t delivered_samples_ = 0;
    Delivery last_delivery_;
    LatencyTally latencies_;
    std::vector<Delivery>* log_ = nullptr;
};

}  // namespace qddc
