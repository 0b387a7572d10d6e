#include "systemc/burst.h"

#include <algorithm>
#include <cstring>

#include "systemc/codes.h"

namespace qddc {

template <class Value>
Value* Gate<Value>::room(std::size_t samples) {
    if (start_ >= held_ && start_ > 0) {
        std::copy_n(values_.data() + start_ * channels_, held_ * channels_, values_.data());
        start_ = 0;
    }
    const std::size_t end = (start_ + held_) * channels_;
    values_.resize(std::max(values_.size(), end + samples * channels_));
    return values_.data() + end;
}

template <class Value>
Burst Gate<Value>::release(Departures& departures) {
    Value* const first = values_.data() + start_ * channels_;
    const std::uint64_t end = std::clamp(departures.samples, departed_, departed_ + held_);
    Burst burst{first};
    const auto pass_cues = [&](std::uint64_t last, std::uint64_t next, std::uint64_t next_kept) {
        for (auto cue = cues_.begin(); cue != cues_.end() && cue->first <= last; cue = cues_.erase(cue))
            burst.cues.push_back({next_kept + std::max(cue->first, next) - next, cue->second});
    };
    std::uint64_t next = departed_;
    const auto keep_until = [&](std::uint64_t until) {
        pass_cues(until, next, kept_ + burst.samples);
        if (burst.samples != next - departed_) {
            std::memmove(first + burst.samples * channels_, first + (next - departed_) * channels_,
                         (until - next) * channels_ * sizeof(Value));
        }
        burst.samples += until - next;
    };
    auto run = departures.lost.begin();
    for (; run != departures.lost.end() && run->first < end; ++run) {
        keep_until(std::max(run->first, next));
        next = std::clamp(run->first + run->count, next, end);
        if (run->first + run->count > end) break;
    }
    keep_until(end);
    departures.lost.erase(departures.lost.begin(), run);
    start_ += end - departed_;
    held_ -= end - departed_;
    departed_ = end;
    kept_ += burst.samples;
    return burst;
}

template class Gate<std::int16_t>;
template class Gate<std::int64_t>;

Sampler::Sampler(const Design& design, Source& source, Engine& engine, std::uint64_t first_sample)
    : adc_(design.adc),
      stages_(design.stages.size()),
      most_outputs_(65536 / design.output.streams),
      stride_cycles_(chain_triggers(design).interpolates()
                         ? ceil_ratio<std::uint64_t>(most_outputs_, 4 * word_cycles * design.clock.lanes) * word_cycles
                         : 0),
      source_(source),
      engine_(engine),
      gate_(Gate<std::int64_t>(adc_.output)) {
    if (adc_.bits <= 16) gate_ = Gate<std::int16_t>(adc_.output);
    for (Turn& turn : designed_turns(design.stages, 0, stages_)) {
        turn.sample -= std::min(turn.sample, first_sample);
        schedule(turn);
    }
}

void Sampler::schedule(const Turn& turn) {
    std::visit([&](auto& gate) { gate.cue(turn.sample, turn); }, gate_);
}

Burst Sampler::next(std::size_t samples) {
    if (!source_ended_ && engine_waits()) {
        const std::size_t count = read(samples);
        engine_.supply(count);
        source_ended_ = count == 0;
        if (source_ended_) engine_.finish();
    }
    run_engine();
    Burst burst = release();
    burst.is_last = source_ended_ && engine_.drained();
    return burst;
}

std::size_t Sampler::read(std::size_t samples) {
    return std::visit(
        [&](auto& gate) {
            const std::size_t count = read_codes(source_, adc_, samples_read_, gate.room(samples), samples);
            gate.add(count);
            samples_read_ += count;
            return count;
        },
        gate_);
}

Burst Sampler::release() {
    return std::visit([&](auto& gate) { return gate.release(engine_.departures(0)); }, gate_);
}

void Sampler::run_engine() {
    const std::uint64_t end = engine_.horizon() / word_cycles * word_cycles;
    if (stride_cycles_ == 0) return engine_.advance_to(end);
    const auto departed = [&] {
        std::uint64_t samples = 0;
        for (std::size_t stage = 0; stage < stages_; ++stage) samples += engine_.departures(stage).samples;
        return samples;
    };
    for (const std::uint64_t before = departed();
         engine_.cycle() < end && !engine_.drained() && departed() - before < most_outputs_;) {
        engine_.pass_idle_cycles(end);
        engine_.advance_to(std::min(end, engine_.cycle() + stride_cycles_));
    }
}

Section::Section(const Design& design, std::size_t first, std::size_t last, Engine& engine,
                 const std::vector<Meter>& meters)
    : datapath_(design, first, last, meters),
      last_stage_(last - 1),
      triggers_(triggers_of(design.stages, first, last)),
      interpolates_(design.stages[first]->rate.up > 1),
      input_values_(design.stages[first]->input.values()),
      gate_(design.stages[last - 1]->output),
      engine_(engine) {
    datapath_.clear_schedule();
    for (std::size_t k = std::max<std::size_t>(first, 1); k < last; ++k)
        name_ += (name_.empty() ? "" : "_") + design.stages[k]->name;
    if (name_.empty()) name_ = "decoder";
}

void Section::follow(const Cue& cue) {
    if (cue.turn.stage <= last_stage_) return datapath_.schedule(cue.position, cue.turn);
    gate_.cue(triggers_.among(cue.position), cue.turn);
}

Burst Section::process(const Burst& in) {
    // If it only decodes, the Sampler has dealt with the losses.
    const bool only_decodes = last_stage_ == 0;
    for (std::size_t k = 0; k < in.cues.size() && !only_decodes; ++k) follow(in.cues[k]);
    if (interpolates_) {
        compute_as_needed(in);
    } else {
        std::int64_t* results = gate_.room(datapath_.outputs_for(in.samples));
        const std::size_t count =
            std::visit([&](auto values) { return datapath_.process(values, in.samples, results); }, in.values);
        if (only_decodes) return {results, count, in.is_last, in.cues};
        gate_.add(count);
    }
    Burst out = gate_.release(engine_.departures(last_stage_));
    out.is_last = in.is_last;
    return out;
}

void Section::compute_as_needed(const Burst& in) {
    const std::int64_t* values = std::get<const std::int64_t*>(in.values);
    waiting_.insert(waiting_.end(), values, values + in.samples * input_values_);
    const std::uint64_t departed = engine_.departures(last_stage_).samples;
    const std::size_t needed = in.is_last ? SIZE_MAX : datapath_.inputs_for(departed - std::min(departed, computed_));
    const std::size_t samples = std::min(needed, waiting_.size() / input_values_);
    const std::size_t count = datapath_.process(waiting_.data(), samples, gate_.room(datapath_.outputs_for(samples)));
    waiting_.erase(waiting_.begin(), waiting_.begin() + static_cast<std::ptrdiff_t>(samples * input_values_));
    computed_ += count;
    gate_.add(count);
}

std::vector<Section> make_sections(const Design& design, Engine& engine, const std::vector<Meter>& meters) {
    const Stages& stages = design.stages;
    std::vector<Section> sections;
    for (std::size_t first = 0, last = 1; last <= stages.size(); ++last) {
        const bool drops = last > 1 && stages[last - 1]->timing.when_full == WhenFull::drop;
        if (last == stages.size() || drops || stages[last]->rate.up > 1) {
            sections.emplace_back(design, first, last, engine, meters);
            first = last;
        }
    }
    return sections;
}

}  // namespace qddc
