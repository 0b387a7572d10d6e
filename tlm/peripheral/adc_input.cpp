#include "tlm/adc_input.h"

#include <algorithm>

#include "blocks/adc/codes.h"
#include "tlm/clips.h"

namespace qddc {

AdcInput::AdcInput(std::shared_ptr<AdcFeed> feed, bool may_read_ahead)
    : meter(feed->adc().output, feed->adc().bits),
      feed_(std::move(feed)),
      may_read_ahead_(may_read_ahead),
      needed_(feed_->add_reader()) {}

void AdcInput::start(std::uint64_t first) {
    needed_ = next_ = first_ = first;
    clips_ = 0;
}

void AdcInput::stop() {
    if (feed_->is_shared()) needed_ = never;
}

std::size_t AdcInput::expect(std::uint64_t from, std::size_t samples) {
    const std::uint64_t start = first_ + from;
    // Few large reads are faster than many small ones, but a change of gain cannot reach what has been read.
    const bool should = !feed_->input_gain_db() || (!feed_->end() && !feed_->expects_gains());
    if (may_read_ahead_ && should) feed_->fetch_until(start + samples);
    return std::min<std::uint64_t>(samples, std::max(feed_->end().value_or(never), start) - start);
}

template <class Code>
std::size_t AdcInput::take(Code* codes, std::size_t samples) {
    const AdcDesign& adc = feed_->adc();
    samples = feed_->copy(next_, codes, samples);
    needed_ = next_ += samples;
    clips_ += count_clips(codes, samples * adc.output.values(), static_cast<Code>(adc.min_code()),
                          static_cast<Code>(adc.max_code()));
    const Sample middle = adc.min_code() + adc.mid_scale();
    meter.add(samples, [&](std::size_t k) { return widen(codes[k], adc.coding) - middle; });
    return samples;
}

template std::size_t AdcInput::take(std::int16_t*, std::size_t);
template std::size_t AdcInput::take(std::int64_t*, std::size_t);

}  // namespace qddc
