#pragma once

#include <memory>

#include "tlm/adc_feed.h"
#include "tlm/power_meter.h"

namespace qddc {

/// One peripheral's place in the ADC's samples, and what it measures of those that it takes.
class AdcInput final : public Source {
public:
    /// With `may_read_ahead`, it does so if the source has no gain to change, or to learn its end in good time.
    AdcInput(std::shared_ptr<AdcFeed> feed, bool may_read_ahead);
    AdcInput(const AdcInput&) = delete;
    ~AdcInput() override { needed_ = never; }

    std::size_t read(std::int64_t* codes, std::size_t samples) override { return take(codes, samples); }
    std::size_t read_narrow(std::int16_t* codes, std::size_t samples, const AdcDesign& /*adc*/) override {
        return take(codes, samples);
    }

    /// Starts a capture at this sample, with no clips counted.
    void start(std::uint64_t first);
    /// Says that it takes no more until the next start.
    void stop();

    /// How many of the capture's `samples` from its `from`th on there will be, as far as that is known.
    std::size_t expect(std::uint64_t from, std::size_t samples);

    AdcFeed& feed() { return *feed_; }
    std::uint64_t first() const { return first_; }
    std::uint64_t next() const { return next_; }
    std::uint64_t clips() const { return clips_; }

    PowerMeter meter;

private:
    template <class Code>
    std::size_t take(Code* codes, std::size_t samples);

    std::shared_ptr<AdcFeed> feed_;
    bool may_read_ahead_;
    std::uint64_t& needed_;
    std::uint64_t first_ = 0;
    std::uint64_t next_ = 0;
    std::uint64_t clips_ = 0;
};

}  // namespace qddc
