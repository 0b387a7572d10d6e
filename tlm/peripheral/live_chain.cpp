#include "tlm/live_chain.h"

#include <algorithm>

namespace qddc {
namespace {

constexpr std::size_t look_ahead_values = 32768;

template <class Item>
void drop_first(std::vector<Item>& items, std::size_t& count) {
    items.erase(items.begin(), items.begin() + static_cast<std::ptrdiff_t>(count));
    count = 0;
}

}  // namespace

LiveChain::LiveChain(const Design& design, const WordLayout& layout, AdcInput& input, bool waits_for_instants)
    : meter(layout.format, layout.format.bits),
      input_(input),
      stages_(design.stages),
      clock_(design.clock),
      layout_(layout),
      waits_for_instants_(waits_for_instants),
      computes_q_(design.output.complex),
      burst_samples_(look_ahead_values / static_cast<std::size_t>(design.adc.output.values())),
      engine_(std::in_place, stages_, clock_, always_ready_),
      sampler_(design, input, *engine_, input.first()),
      sections_(make_sections(design, *engine_)) {
    engine_->log_deliveries(&deliveries_);
}

void LiveChain::look_ahead() {
    if (!is_supplied_ && sampler_.engine_waits()) {
        const std::size_t samples = input_.expect(engine_->report().samples_in, burst_samples_);
        engine_->supply(samples);
        is_supplied_ = samples == 0;
        if (is_supplied_) engine_->finish();
    }
    const std::uint64_t delivered = engine_->delivered_samples();
    sampler_.run_engine();

    drop_first(cycles_, next_cycle_);
    const std::size_t known = cycles_.size();
    cycles_.resize(known + (engine_->delivered_samples() - delivered));
    auto next = cycles_.begin() + static_cast<std::ptrdiff_t>(known);
    for (const Delivery& delivery : deliveries_) next = std::fill_n(next, delivery.samples, delivery.cycle);
    deliveries_.clear();
    // After time_again(), some have been handed over already.
    if (delivered < handed_over_) next_cycle_ = std::min<std::uint64_t>(handed_over_ - delivered, cycles_.size());

    if (is_supplied_ && engine_->drained()) {
        const std::uint64_t whole_tokens = engine_->report().samples_in / static_cast<unsigned>(clock_.lanes);
        end_cycle_ = std::max(engine_->last_delivery().cycle, take_cycle(clock_, whole_tokens));
    }
    compute();
}

Outputs LiveChain::run_until(std::uint64_t end) {
    cycle_ = end;
    if (stopped_) return {};
    if (2 * next_word_ >= words_.size()) drop_first(words_, next_word_);
    take_input();
    const auto first = cycles_.begin() + static_cast<std::ptrdiff_t>(next_cycle_);
    const Outputs outputs{words_.data() + next_word_,
                          static_cast<std::size_t>(std::lower_bound(first, cycles_.end(), end) - first)};
    next_cycle_ += outputs.samples;
    next_word_ += outputs.samples * layout_.frame_words();
    handed_over_ += outputs.samples;
    if (outputs.samples > 0) measure(outputs);
    return outputs;
}

/// Those of the tokens that the ADC has taken by now.
std::uint64_t LiveChain::samples_due() const {
    if (cycle_ == 0) return 0;
    const __uint128_t sampled = waits_for_instants_
                                    ? __uint128_t{cycle_ - 1} * clock_.samples / clock_.cycles + 1
                                    : (__uint128_t{cycle_} * clock_.samples + clock_.cycles - 1) / clock_.cycles;
    const __uint128_t in_tokens = sampled - sampled % static_cast<unsigned>(clock_.lanes);
    return static_cast<std::uint64_t>(std::min<__uint128_t>(in_tokens, engine_->report().samples_in));
}

void LiveChain::take_input() {
    const std::uint64_t due = samples_due();
    if (sampler_.samples_read() >= due) return;
    while (sampler_.samples_read() < due) {
        if (sampler_.read(due - sampler_.samples_read()) == 0) return time_again();
    }
    compute();
}

/// Takes all that has been read as far down the chain as the engine has run.
void LiveChain::compute() {
    Burst burst = sampler_.release();
    for (auto& section : sections_) burst = section.process(burst);
    layout_.pack(std::get<const std::int64_t*>(burst.values), burst.samples, computes_q_, words_);
}

/// For an input that ended sooner than the engine was told. No token's fate depends on a later token, so a new engine
/// agrees with the old one about all that has been computed.
void LiveChain::time_again() {
    engine_.emplace(stages_, clock_, always_ready_).log_deliveries(&deliveries_);
    is_supplied_ = false;
    end_cycle_ = never;
    cycles_.clear();
    next_cycle_ = 0;
    while (horizon() <= cycle_) look_ahead();
}

void LiveChain::measure(const Outputs& outputs) {
    output_clips_ += layout_.clips(outputs.words, outputs.samples);
    if (!meter.is_on()) return;
    measured_.resize(outputs.samples * layout_.format.values());
    layout_.unpack(outputs.words, measured_.size(), measured_.data());
    meter.add(outputs.samples, [this](std::size_t k) { return measured_[k]; });
}

std::uint64_t LiveChain::cycle_of_output(std::uint64_t n) const {
    if (n <= cycles_.size() - next_cycle_) return cycles_[next_cycle_ + n - 1];
    return ended() ? never : std::min(horizon(), end_cycle_);
}

void LiveChain::stop() {
    if (stopped_) return;
    input_.stop();
    stopped_ = true;
    cycles_.resize(next_cycle_);
    end_cycle_ = 0;
    cycle_ = std::max<std::uint64_t>(cycle_, 1);
}

}  // namespace qddc
