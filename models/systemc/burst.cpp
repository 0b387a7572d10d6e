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
    std::size_t kept = 0;
    std::size_t next = 0;
    const auto keep_until = [&](std::size_t end) {
        if (kept != next)
            std::memmove(first + kept * channels_, first + next * channels_, (end - next) * channels_ * sizeof(Value));
        kept += end - next;
    };
    for (const Run& run : departures.lost) {
        keep_until(run.first - departed_);
        next = run.first + run.count - departed_;
    }
    const std::size_t leaving = departures.samples - departed_;
    keep_until(leaving);
    departures.lost.clear();
    departed_ += leaving;
    start_ += leaving;
    held_ -= leaving;
    return {first, kept};
}

template class Gate<std::int16_t>;
template class Gate<std::int64_t>;

Sampler::Sampler(const Design& design, Source& source, Engine& engine)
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
}

Burst Sampler::next(std::size_t samples) {
    return std::visit(
        [&](auto& gate) {
            if (!source_ended_ && engine_.horizon() - engine_.cycle() < word_cycles) {
                const std::size_t count =
                    read_codes(source_, adc_, engine_.report().samples_in, gate.room(samples), samples);
                gate.add(count);
                engine_.supply(count);
                source_ended_ = count == 0;
                if (source_ended_) engine_.finish();
            }
            run_engine();
            Burst burst = gate.release(engine_.departures(0));
            burst.is_last = source_ended_ && engine_.drained();
            return burst;
        },
        gate_);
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
         engine_.cycle() < end && !engine_.drained() && departed() - before < most_outputs_;)
        engine_.advance_to(std::min(end, engine_.cycle() + stride_cycles_));
}

Section::Section(const Design& design, std::size_t first, std::size_t last, Engine& engine,
                 const std::vector<Meter>& meters)
    : datapath_(design, first, last, meters),
      interpolates_(design.stages[first]->rate.up > 1),
      input_values_(design.stages[first]->input.values()),
      gate_(design.stages[last - 1]->output),
      departures_(last > 1 ? &engine.departures(last - 1) : nullptr) {
    for (std::size_t k = std::max<std::size_t>(first, 1); k < last; ++k)
        name_ += (name_.empty() ? "" : "_") + design.stages[k]->name;
    if (name_.empty()) name_ = "decoder";
}

Burst Section::process(const Burst& in) {
    if (interpolates_) {
        compute_as_needed(in);
    } else {
        std::int64_t* results = gate_.room(datapath_.outputs_for(in.samples));
        const std::size_t count =
            std::visit([&](auto values) { return datapath_.process(values, in.samples, results); }, in.values);
        if (departures_ == nullptr) return {results, count, in.is_last};
        gate_.add(count);
    }
    Burst out = gate_.release(*departures_);
    out.is_last = in.is_last;
    return out;
}

void Section::compute_as_needed(const Burst& in) {
    const std::int64_t* values = std::get<const std::int64_t*>(in.values);
    waiting_.insert(waiting_.end(), values, values + in.samples * input_values_);
    const std::size_t samples =
        in.is_last ? waiting_.size() / input_values_
                   : datapath_.inputs_for(departures_->samples - std::min(departures_->samples, computed_));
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
