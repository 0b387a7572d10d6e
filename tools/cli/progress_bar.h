#pragma once

#include <qddc/source.h>

#include <chrono>

namespace qddc {

/// A bar on standard error, if that is a terminal and the work has taken a while. It is wiped at the end.
class Progress {
public:
    Progress();
    ~Progress();

    /// Whether it is time to call show().
    bool is_due() const { return on_terminal_ && Clock::now() >= next_update_; }
    void show(std::uint64_t done, std::optional<std::uint64_t> total, const std::string& words);
    double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

private:
    using Clock = std::chrono::steady_clock;

    bool on_terminal_;
    bool shown_ = false;
    Clock::time_point start_ = Clock::now();
    Clock::time_point next_update_;
};

/// Passes a source's codes on, and shows how far they have got.
class ProgressBar final : public Source {
public:
    explicit ProgressBar(Source& source) : source_(source) {}

    std::size_t read(std::int64_t* codes, std::size_t samples) override {
        return advance(source_.read(codes, samples));
    }
    std::size_t read_narrow(std::int16_t* codes, std::size_t samples, const AdcDesign& adc) override {
        return advance(source_.read_narrow(codes, samples, adc));
    }
    std::optional<std::uint64_t> length() const override { return source_.length(); }

private:
    std::size_t advance(std::size_t samples);

    Source& source_;
    Progress progress_;
    std::uint64_t samples_ = 0;
};

}  // namespace qddc
