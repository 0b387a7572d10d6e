#pragma once

#include <qddc/sample.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>

namespace qddc {

/// The mean of I^2 + Q^2 over one window of frames after another. Full scale squared is 2^60.
class PowerMeter {
public:
    /// Full scale is 2^(bits - 1). A window of 0 frames turns it off.
    PowerMeter(const SampleFormat& format, int bits, std::uint32_t window_frames = 0)
        : frame_values_(format.values()),
          streams_(format.streams),
          dropped_bits_(std::max(bits - 32, 0)),
          spare_bits_(64 - 2 * (bits - dropped_bits_)) {
        restart(window_frames);
    }

    void restart(std::uint32_t window_frames) {
        window_ = window_frames * frame_values_;
        sum_ = seen_ = power_ = windows_ = 0;
    }

    bool is_on() const { return window_ > 0; }

    /// `value_of(k)` is the kth value of these frames.
    template <class ValueOf>
    void add(std::size_t frames, ValueOf value_of) {
        for (std::size_t k = 0; is_on() && k < frames * frame_values_; ++k) {
            const __int128_t value = value_of(k) >> dropped_bits_;
            sum_ += value * value;
            if (++seen_ < window_) continue;
            power_ = static_cast<std::uint64_t>((sum_ << spare_bits_) / (4 * window_ / frame_values_ * streams_));
            sum_ = seen_ = 0;
            ++windows_;
        }
    }

    std::uint64_t power() const { return power_; }
    std::uint32_t windows() const { return windows_; }

private:
    std::uint64_t frame_values_;
    std::uint64_t streams_;
    int dropped_bits_;
    int spare_bits_;            ///< By so many, full scale squared is short of 2^62.
    std::uint64_t window_ = 0;  ///< Like seen_, in values.
    std::uint64_t seen_ = 0;
    __uint128_t sum_ = 0;
    std::uint64_t power_ = 0;
    std::uint32_t windows_ = 0;
};

}  // namespace qddc
