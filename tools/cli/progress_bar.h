#pragma once

#include <qddc/source.h>

#include <chrono>

namespace qddc {

/// Passes a source's codes on. Once that has taken a while, it shows how far they have got, if standard error is a
/// terminal.
class ProgressBar final : public Source {
public:
    explicit ProgressBar(Source& source);
    ~ProgressBar() override;

    std::size_t read(std::int64_t* codes, std::size_t samples) override {
        return advance(source_.read(codes, samples));
    }
    std::size_t read_narrow(std::int16_t* codes, std::size_t samples, const AdcDesign& adc) override {
        return advance(source_.read_narrow(codes, samples, adc));
    }
    std::optional<std::uint64_t> length() const override { return source_.length(); }

private:
    using Clock = std::chrono::steady_clock;

    std::size_t advance(std::size_t samples);

    Source& source_;
    bool on_terminal_;
    bool shown_ = false;
    std::uint64_t samples_ = 0;
    Clock::time_point start_ = Clock::now();
    Clock::time_point next_update_;
};

}  // namespace qddc
