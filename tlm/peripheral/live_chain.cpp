#include "tlm/live_chain.h"

#include <algorithm>

#include "tlm/clips.h"
#include "tlm/sample_words.h"

namespace qddc {
namespace {

constexpr std::size_t look_ahead_values = 32768;

}  // namespace

LiveChain::LiveChain(const Design& design, const SampleFormat& format, AdcInput& input)
    : input_(input),
      clock_(design.clock),
      format_(format),
      burst_samples_(look_ahead_values / static_cast<std::size_t>(design.adc.output.values())),
      computed_channels_(static_cast<std::size_t>(design.output.values())),
      engine_(design.stages, design.clock, always_ready_),
      sampler_(design, input, engine_),
      sections_(make_sections(design, engine_)) {
    engine_.log_deliveries(&deliveries_);
}

void LiveChain::look_ahead() {
    take_input();
    words_.erase(words_.begin(), words_.begin() + static_cast<std::ptrdiff_t>(next_output_ * sample_words(format_)));
    next_output_ = 0;
    deliveries_.clear();

    const std::uint64_t delivered = engine_.delivered_samples();
    Burst burst = sampler_.next(burst_samples_);
    for (auto& section : sections_) burst = section.process(burst);
    pack(burst);
    cycles_.resize(engine_.delivered_samples() - delivered);
    auto next = cycles_.begin();
    for (const Delivery& delivery : deliveries_) next = std::fill_n(next, delivery.samples, delivery.cycle);

    if (burst.is_last) {
        const std::uint64_t whole_tokens = engine_.report().samples_in / static_cast<unsigned>(clock_.lanes);
        end_cycle_ = std::max(engine_.last_delivery().cycle, take_cycle(clock_, whole_tokens));
    }
}

void LiveChain::pack(const Burst& burst) {
    const std::int64_t* values = std::get<const std::int64_t*>(burst.values);
    const std::size_t count = burst.samples * computed_channels_;
    // Where a setting made the signal real, the words of Q stay 0.
    const std::size_t stride = sample_words(format_) / computed_channels_;
    words_.resize(words_.size() + count * stride);
    std::uint32_t* words = words_.data() + words_.size() - count * stride;
    for (std::size_t k = 0; k < count; ++k) words[k * stride] = static_cast<std::uint32_t>(values[k]);
    if (value_words(format_) == 1) return;
    for (std::size_t k = 0; k < count; ++k) words[k * stride + 1] = static_cast<std::uint32_t>(values[k] >> 32);
}

Outputs LiveChain::run_until(std::uint64_t end) {
    cycle_ = end;
    const auto first = cycles_.begin() + static_cast<std::ptrdiff_t>(next_output_);
    const Outputs outputs{words_.data() + next_output_ * sample_words(format_),
                          static_cast<std::size_t>(std::lower_bound(first, cycles_.end(), end) - first)};
    next_output_ += outputs.samples;
    output_clips_ += clips_in(outputs);
    return outputs;
}

std::uint64_t LiveChain::clips_in(const Outputs& outputs) const {
    const std::uint64_t high = ~std::uint64_t{0} >> (64 - format_.bits) >> (format_.is_signed ? 1 : 0);
    const std::uint64_t low = format_.is_signed ? ~high : 0;
    const std::size_t words = outputs.samples * sample_words(format_);
    if (value_words(format_) == 1) {
        return count_clips(outputs.words, words, static_cast<std::uint32_t>(low), static_cast<std::uint32_t>(high));
    }
    std::uint64_t clips = 0;
    for (std::size_t k = 0; k < words; k += 2) {
        const std::uint64_t value = std::uint64_t{outputs.words[k + 1]} << 32 | outputs.words[k];
        clips += value == low || value == high ? 1 : 0;
    }
    return clips;
}

std::uint64_t LiveChain::cycle_of_output(std::uint64_t n) const {
    if (n <= cycles_.size() - next_output_) return cycles_[next_output_ + n - 1];
    return ended() ? never : std::min(horizon(), end_cycle_);
}

void LiveChain::stop() {
    if (stopped_) return;
    take_input();
    input_.rewind();
    stopped_ = true;
    cycles_.resize(next_output_);
    end_cycle_ = 0;
    cycle_ = std::max<std::uint64_t>(cycle_, 1);
}

std::uint64_t LiveChain::adc_clips() {
    take_input();
    return adc_clips_;
}

/// Tells the input of the tokens that the ADC has taken by now.
void LiveChain::take_input() {
    if (stopped_) return;
    const __uint128_t sampled = (__uint128_t{cycle_} * clock_.samples + clock_.cycles - 1) / clock_.cycles;
    const __uint128_t in_tokens = sampled - sampled % static_cast<unsigned>(clock_.lanes);
    const auto taken = static_cast<std::uint64_t>(std::min<__uint128_t>(in_tokens, engine_.report().samples_in));
    adc_clips_ += input_.take(taken - samples_taken_);
    samples_taken_ = taken;
}

}  // namespace qddc
