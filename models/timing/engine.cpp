#include "timing/engine.h"

#include <algorithm>
#include <limits>
#include <utility>

namespace qddc {
namespace {

constexpr std::size_t memo_limit_bytes = std::size_t{32} << 20;

/// Fewer idle words are replayed in less time than it takes to skip them.
constexpr std::uint64_t least_skipped_words = 16;

// Rough costs, in nanoseconds, by which the engine gives up remembering for a while where states do not recur.
constexpr std::int64_t stepped_cycle_cost = 15;
constexpr std::int64_t new_move_cost = 400;
constexpr std::int64_t state_word_cost = 4;
constexpr std::int64_t debt_limit = 30'000'000;
constexpr std::uint64_t least_rest_cycles = std::uint64_t{1} << 23;

/// Whether outputs will often queue for a random consumer, so that their ages seldom recur.
bool queues_at_random(const Stages& stages, const ClockDesign& clock, const Consumer& consumer) {
    const Triggers triggers = triggers_of(stages, 0, stages.size());
    const double outputs_a_cycle =
        triggers.ratio() * static_cast<double>(clock.samples) / static_cast<double>(clock.cycles);
    // A trace through an interpolator would have to hold all the outputs of one input.
    return consumer.is_random() && !triggers.interpolates() && outputs_a_cycle > consumer.readiness() / 2;
}

}  // namespace

Engine::Engine(const Stages& stages, const ClockDesign& clock, Consumer& consumer)
    : clock_(clock),
      arrivals_(clock),
      consumer_(consumer),
      move_cycles_(consumer.is_random() ? Memo::short_cycles : word_cycles),
      trace_(queues_at_random(stages, clock, consumer) ? std::optional(TriggerTrace(stages, clock)) : std::nullopt),
      control_(stages, !trace_),
      departures_(stages.size()),
      latencies_(stages, report_) {
    for (const auto& stage : stages) {
        if (stage->timing.when_full == WhenFull::drop) dropping_stages_.push_back(report_.blocks.size());
        report_.blocks.push_back({stage->name});
    }
}

std::uint64_t Engine::horizon() const {
    if (finished_) return std::numeric_limits<std::uint64_t>::max();
    return take_cycle(clock_, report_.samples_in / static_cast<unsigned>(clock_.lanes));
}

bool Engine::drained() {
    return finished_ && departures_[0].samples == report_.samples_in && control().empty();
}

void Engine::advance_to(std::uint64_t cycle) {
    run_to(cycle);
    if (trace_) trace_latencies();
}

void Engine::trace_latencies() {
    trace_->follow(departures_);
    for (Delivery& read : untraced_) {
        read.latency_cycles = read.cycle - trace_->deliver(read.samples);
        count_outputs(read.latency_cycles, read.samples);
    }
    if (!untraced_.empty()) last_delivery_ = untraced_.back();
    if (log_ != nullptr) log_->insert(log_->end(), untraced_.begin(), untraced_.end());
    untraced_.clear();
}

void Engine::run_to(std::uint64_t cycle) {
    const auto lanes = static_cast<unsigned>(clock_.lanes);
    const std::uint64_t after_whole_tokens = take_cycle(clock_, report_.samples_in / lanes);
    for (const std::uint64_t end = std::min(cycle, after_whole_tokens); cycle_ < end;) {
        if (skip(end, true)) continue;
        const bool replays = cycle_ % word_cycles == 0 && end - cycle_ >= word_cycles && cycle_ >= step_until_;
        replays ? replay(end - end % word_cycles) : step(end, true, lanes);
    }
    if (!finished_) return;
    if (const std::uint64_t rest = report_.samples_in % lanes;
        rest > 0 && cycle_ == after_whole_tokens && cycle_ < cycle) {
        step(cycle_ + 1, true, rest);
    }
    while (cycle_ < cycle && !drained()) {
        if (!skip(cycle, false)) step(cycle, false, 0);
    }
}

void Engine::pass_idle_cycles(std::uint64_t cycle) {
    const std::uint64_t after_whole_tokens =
        take_cycle(clock_, report_.samples_in / static_cast<unsigned>(clock_.lanes));
    if (cycle_ < after_whole_tokens) {
        skip(std::min(cycle, after_whole_tokens), true);
    } else if (finished_ && cycle_ > after_whole_tokens && !drained()) {
        skip(cycle, false);
    }
}

/// Passes over the words before `end` in which the chain only waits. False if there are none.
bool Engine::skip(std::uint64_t end, bool tokens_arrive) {
    if (words_loaded_ * word_cycles != cycle_ || end <= cycle_) return false;
    std::uint64_t words = (end - cycle_) / word_cycles;
    if (tokens_arrive) words = std::min(words, arrivals_.empty_words());
    if (words < least_skipped_words || !control().is_waiting()) return false;
    if (control_.has_output()) words = std::min(words, consumer_.unready_words());
    if (words == 0) return false;

    control_.wait(words * word_cycles, events_);
    if (!control_.empty()) state_.reset();
    record_totals(events_, 1);
    if (tokens_arrive) arrivals_.skip(words);
    consumer_.skip(words);
    words_loaded_ += words;
    cycle_ += words * word_cycles;
    return true;
}

void Engine::load_word() {
    if (words_loaded_ > cycle_ / word_cycles) return;
    arrival_word_ = arrivals_.next_word();
    ready_word_ = consumer_.next_word();
    ++words_loaded_;
}

/// Runs Control itself, up to `end` or to the end of the present word.
void Engine::step(std::uint64_t end, bool tokens_arrive, std::uint64_t token_samples) {
    load_word();
    const unsigned first = cycle_ % word_cycles;
    const auto cycles = static_cast<unsigned>(std::min<std::uint64_t>(end - cycle_, word_cycles - first));
    control().run(cycles, tokens_arrive ? arrival_word_ >> first : 0, token_samples, ready_word_ >> first, events_);
    state_.reset();
    record_in_order(events_, cycle_);
    record_last_delivery(events_, cycle_);
    record_totals(events_, 1);
    cycle_ += cycles;
}

/// Goes through whole words by remembered moves, up to `end` or until that does not pay.
void Engine::replay(std::uint64_t end) {
    if (!state_) {
        control_.save(saved_);
        state_ = memo_.id_of(saved_);
    }
    const std::uint64_t start = cycle_;
    move_cycles_ == word_cycles ? replay_moves<word_cycles>(end) : replay_moves<Memo::short_cycles>(end);
    settle_uses();
    memo_debt_ = std::max<std::int64_t>(memo_debt_ - stepped_cycle_cost * static_cast<std::int64_t>(cycle_ - start), 0);
    if (memo_debt_ > debt_limit / 2) {
        step_until_ = cycle_ + std::max(cycle_, least_rest_cycles);
        memo_debt_ = 0;
        ++memo_rests_;
    }
    if (memo_.bytes() >= memo_limit_bytes) {
        control();
        state_.reset();
        memo_ = Memo();
        ++memo_overflows_;
    }
}

template <unsigned move_cycles>
void Engine::replay_moves(std::uint64_t end) {
    constexpr std::uint64_t mask = ~std::uint64_t{0} >> (word_cycles - move_cycles);
    const bool only_first_drops = log_ == nullptr && !trace_ && dropping_stages_ == std::vector<std::size_t>{0};
    Memo::Link link{nullptr, *state_};
    using Moves = std::array<const Memo::Move*, word_cycles / move_cycles>;
    Moves last_delivering{};  // Those of the last word in which the consumer read.
    std::uint64_t its_start = 0;
    std::uint64_t departed = 0;
    for (bool goes_on = true; goes_on && cycle_ < end; cycle_ += word_cycles) {
        load_word();
        const std::uint64_t cycle = cycle_;
        const std::uint64_t arrival_word = arrival_word_;
        const std::uint64_t ready_word = ready_word_;
        Moves moves;
        bool delivers = false;
#pragma GCC unroll 16
        for (unsigned first = 0; first < word_cycles; first += move_cycles) {
            const std::uint64_t arrivals = arrival_word >> first & mask;
            const std::uint64_t ready = ready_word >> first & mask;
            const Memo::StateId from = link.to;
            if constexpr (move_cycles == Memo::short_cycles) {
                link = memo_.short_link(from, arrivals, ready);
            } else {
                const Memo::Entry& entry = memo_.find(from, arrivals, ready);
                link = {entry.move, entry.to};
            }
            if (__builtin_expect(link.move != nullptr, 1)) {
                control_is_current_ = false;
            } else {
                link = learn(from, arrivals, ready);
                goes_on = memo_debt_ < debt_limit && memo_.bytes() < memo_limit_bytes;
            }
            Memo::Move* const move = link.move;
            if (__builtin_expect(move->uses++ == 0, 0)) used_moves_.push_back(+move);
            if (only_first_drops && !move->loses) {
                departed += move->first_stage_samples;
            } else {
                departures_[0].samples += std::exchange(departed, 0);
                record_in_order(move->events, cycle + first);
            }
            moves[first / move_cycles] = move;
            delivers |= move->delivers;
        }
        if (delivers) {
            last_delivering = moves;
            its_start = cycle;
        }
        if (link.move->ends_waiting && arrivals_.empty_words() >= least_skipped_words) goes_on = false;
    }
    departures_[0].samples += departed;
    state_ = link.to;
    for (std::size_t k = 0; k < last_delivering.size() && last_delivering[k] != nullptr; ++k)
        record_last_delivery(last_delivering[k]->events, its_start + k * move_cycles);
}

/// Runs Control, unless the move is known and only had no short link.
Memo::Link Engine::learn(Memo::StateId from, std::uint64_t arrivals, std::uint64_t ready) {
    if (const Memo::Entry& known = memo_.find(from, arrivals, ready); known.move != nullptr) {
        control_is_current_ = false;
        return {known.move, known.to};
    }
    state_ = from;
    control().run(move_cycles_, arrivals, static_cast<unsigned>(clock_.lanes), ready, events_);
    control_.save(saved_);
    memo_debt_ +=
        stepped_cycle_cost * move_cycles_ + new_move_cost + state_word_cost * static_cast<std::int64_t>(saved_.size());
    const Memo::Entry& entry = memo_.add(from, arrivals, ready, memo_.id_of(saved_), events_);
    entry.move->ends_waiting = control_.is_waiting();
    if (move_cycles_ == Memo::short_cycles) memo_.add_short_link(entry);
    return {entry.move, entry.to};
}

/// The part of the record that depends on where in the run the events fall. They start at cycle `start`.
void Engine::record_in_order(const Events& events, std::uint64_t start) {
    for (const std::size_t stage : dropping_stages_) {
        const Departures& left = events.stages[stage].departures;
        Departures& all = departures_[stage];
        for (const Run& run : left.lost) all.add_lost({all.samples + run.first, run.count});
        all.samples += left.samples;
    }
    std::vector<Delivery>* const log = trace_ ? &untraced_ : log_;
    if (log == nullptr) return;
    for (const auto& read : events.deliveries) log->emplace_back(read).cycle += start;
}

void Engine::record_last_delivery(const Events& events, std::uint64_t start) {
    if (events.deliveries.empty()) return;
    const Delivery& read = events.deliveries.back();
    last_delivery_ = {start + read.cycle, read.latency_cycles, read.samples};
    report_.cycles = start + read.cycle + 1;
}

void Engine::record_totals(const Events& events, std::uint64_t times) {
    for (std::size_t k = 0; k < events.stages.size(); ++k) {
        const Events::OfStage& stage = events.stages[k];
        BlockReport& block = report_.blocks[k];
        block.stall_cycles += times * stage.stall_cycles;
        block.fifo_peak = std::max(block.fifo_peak, stage.fifo_peak);
        for (const Run& run : stage.departures.lost) block.dropped += times * run.count;
        if (std::count(dropping_stages_.begin(), dropping_stages_.end(), k) == 0) {
            departures_[k].samples += times * stage.departures.samples;
        }
    }
    if (trace_) return;
    for (const auto& read : events.deliveries) count_outputs(read.latency_cycles, times * read.samples);
}

void Engine::count_outputs(std::uint64_t latency_cycles, std::uint64_t outputs) {
    latencies_.add(latency_cycles, outputs);
    delivered_samples_ += outputs;
}

void Engine::settle_uses() {
    for (Memo::Move* move : used_moves_) record_totals(move->events, std::exchange(move->uses, 0));
    used_moves_.clear();
}

Control& Engine::control() {
    if (!control_is_current_) control_.restore(memo_.state(*state_));
    control_is_current_ = true;
    return control_;
}

}  // namespace qddc
