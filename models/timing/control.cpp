#include "timing/control.h"

#include <algorithm>

namespace qddc {

/// Stages are clocked from the last to the first, so a FIFO is read before it is written in each cycle.
struct Control::Ports {
    Ring<Token>& in;
    Unit& stage;
    Events::OfStage& events;
    std::uint64_t level_at_start;

    bool has_token() const { return !in.empty(); }
    bool token_triggers() const { return in[0].samples * stage.coming.up > stage.coming.phase; }
    bool is_full() const { return level_at_start == static_cast<std::uint64_t>(stage.pipeline.timing.fifo_depth); }

    bool take(Token& result) {
        const Token token = in.front();
        in.pop();
        stage.unsent = {token.trigger_cycle, stage.coming.advance(token.samples)};
        next(result);
        return result.samples > 0;
    }

    bool has_more() const { return stage.unsent.samples > 0; }

    void next(Token& part) {
        part = {stage.unsent.trigger_cycle, std::min(stage.unsent.samples, stage.lanes)};
        stage.unsent.samples -= part.samples;
    }

    void write(const Token& result) {
        stage.fifo.push(result);
        events.fifo_peak = std::max<std::uint64_t>(events.fifo_peak, stage.fifo.size());
        events.departures.samples += result.samples;
    }

    void lose(const Token& result) {
        events.departures.add_lost({events.departures.samples, result.samples});
        events.departures.samples += result.samples;
    }
};

Control::Control(const Stages& stages, bool keeps_ages) : keeps_ages_(keeps_ages) {
    stages_.reserve(stages.size());
    for (const auto& stage : stages) {
        stages_.push_back(
            {Pipeline<Token>(stage->timing), stage->rate, static_cast<std::uint64_t>(stages[0]->lanes), {}, {}});
    }
}

void Control::clear(Events& events) const {
    events.deliveries.clear();
    events.stages.resize(stages_.size());
    for (auto& stage : events.stages) {
        stage.departures.lost.clear();
        stage.departures.samples = stage.stall_cycles = stage.fifo_peak = 0;
    }
}

void Control::run(unsigned cycles, std::uint64_t arrivals, std::uint64_t token_samples, std::uint64_t ready,
                  Events& events) {
    if (arrivals == 0 && (ready == 0 || !has_output()) && is_waiting()) return wait(cycles, events);
    clear(events);
    for (unsigned cycle = 0; cycle < cycles; ++cycle, ++now_) {
        if ((arrivals >> cycle & 1) != 0) taken_.push({now_, token_samples});
        Ring<Token>& last = stages_.back().fifo;
        std::uint64_t level = last.size();
        if (level > 0 && (ready >> cycle & 1) != 0) {
            events.deliveries.push_back({cycle, now_ - last.front().trigger_cycle, last.front().samples});
            last.pop();
        }
        for (std::size_t k = stages_.size(); k-- > 0;) {
            Ports ports{input_of(k), stages_[k], events.stages[k], level};
            level = ports.in.size();
            if (stages_[k].pipeline.clock(ports)) ++ports.events.stall_cycles;
        }
    }
}

bool Control::stalls(std::size_t stage) {
    Unit& unit = stages_[stage];
    Events::OfStage unused;
    Ports ports{input_of(stage), unit, unused, unit.fifo.size()};
    return unit.pipeline.timing.when_full == WhenFull::stall && unit.pipeline.is_blocked(ports);
}

bool Control::is_waiting() {
    for (std::size_t k = 0; k < stages_.size(); ++k) {
        const bool is_idle = stages_[k].holds_nothing() && stages_[k].pipeline.resting == 0 && input_of(k).empty();
        if (!is_idle && !stalls(k)) return false;
    }
    return true;
}

void Control::wait(std::uint64_t cycles, Events& events) {
    clear(events);
    for (std::size_t k = 0; k < stages_.size(); ++k) events.stages[k].stall_cycles = stalls(k) ? cycles : 0;
    now_ += cycles;
}

bool Control::empty() const {
    return std::all_of(stages_.begin(), stages_.end(),
                       [](const Unit& stage) { return stage.fifo.empty() && stage.holds_nothing(); });
}

void Control::save(State& state) const {
    state.clear();
    const auto save_token = [&](const Token& token) {
        state.insert(state.end(), {keeps_ages_ ? now_ - token.trigger_cycle : 0, token.samples});
    };
    for (const auto& [pipeline, coming, lanes, unsent, fifo] : stages_) {
        state.insert(state.end(), {pipeline.resting, coming.phase, pipeline.in_flight.size(), fifo.size()});
        if (coming.up > 1) save_token(unsent.samples > 0 ? unsent : Token{now_, 0});
        for (std::size_t k = 0; k < pipeline.in_flight.size(); ++k) {
            state.push_back(pipeline.in_flight[k].due - pipeline.advances);
            save_token(pipeline.in_flight[k].result);
        }
        for (std::size_t k = 0; k < fifo.size(); ++k) save_token(fifo[k]);
    }
}

void Control::restore(const State& state) {
    auto next = state.begin();
    const auto next_token = [&] { return Token{now_ - *next++, *next++}; };
    for (auto& [pipeline, coming, lanes, unsent, fifo] : stages_) {
        pipeline.resting = *next++;
        coming.phase = *next++;
        const std::uint64_t in_flight = *next++;
        const std::uint64_t waiting = *next++;
        unsent = coming.up > 1 ? next_token() : Token{};
        pipeline.in_flight.clear();
        for (std::uint64_t k = 0; k < in_flight; ++k)
            pipeline.in_flight.push({pipeline.advances + *next++, next_token()});
        fifo.clear();
        for (std::uint64_t k = 0; k < waiting; ++k) fifo.push(next_token());
    }
}

}  // namespace qddc
