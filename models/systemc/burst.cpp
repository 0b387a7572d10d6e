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

Sampler::Sampler(const AdcDesign& adc, Source& source, Engine& engine)
    : adc_(adc), source_(source), engine_(engine), gate_(Gate<std::int64_t>(adc.output)) {
    if (adc.bits <= 16) gate_ = Gate<std::int16_t>(adc.output);
}

Burst Sampler::next(std::size_t samples) {
    return std::visit(
        [&](auto& gate) {
            const std::size_t count =
                read_codes(source_, adc_, engine_.report().samples_in, gate.room(samples), samples);
            gate.add(count);
            engine_.supply(count);
            if (count == 0) engine_.finish();
            engine_.advance_to(engine_.horizon() / word_cycles * word_cycles);
            Burst burst = gate.release(engine_.departures(0));
            burst.is_last = count == 0;
            return burst;
        },
        gate_);
}

Section::Section(const Design& design, std::size_t first, std::size_t last, Engine& engine)
    : datapath_(design, first, last),
      gate_(chain_plan(design)[last - 1].output),
      departures_(last > 1 ? &engine.departures(last - 1) : nullptr) {
    const auto plan = chain_plan(design);
    for (std::size_t k = std::max<std::size_t>(first, 1); k < last; ++k)
        name_ += (name_.empty() ? "" : "_") + plan[k].name;
    if (name_.empty()) name_ = "decoder";
}

Burst Section::process(const Burst& in) {
    std::int64_t* results = gate_.room(datapath_.outputs_for(in.samples));
    const std::size_t count =
        std::visit([&](auto values) { return datapath_.process(values, in.samples, results); }, in.values);
    if (departures_ == nullptr) return {results, count, in.is_last};
    gate_.add(count);
    Burst out = gate_.release(*departures_);
    out.is_last = in.is_last;
    return out;
}

std::vector<Section> make_sections(const Design& design, Engine& engine) {
    const auto plan = chain_plan(design);
    std::vector<Section> sections;
    for (std::size_t first = 0, last = 1; last <= plan.size(); ++last) {
        if (last == plan.size() || (last > 1 && plan[last - 1].timing.when_full == WhenFull::drop)) {
            sections.emplace_back(design, first, last, engine);
            first = last;
        }
    }
    return sections;
}

}  // namespace qddc
