#include <algorithm>
#include <cmath>

#include "signal/analog/frame_math.h"
#include "signal/analog/waveform.h"

namespace qddc {
namespace {

/// The slope is right to 0.1% up to 0.45 of the sample rate with so many samples on each side.
constexpr std::size_t slope_reach = 32;

/// Far beyond clipping, and small enough that no sum of such voltages overflows.
constexpr double greatest_voltage = 1e100;

/// A file in frames, of which it keeps the latest two for the streams that have not had them yet.
class RecordedFrames {
public:
    explicit RecordedFrames(SampleReader& file) : file_(file) {}

    const FileInfo& info() const { return file_.info(); }

    const std::vector<double>& frame(std::uint64_t index) {
        std::vector<double>& values = frames_[index % 2];
        if (index < next_) return values;
        const std::size_t width = info().channels();
        values.resize(frame_samples * width);
        std::size_t samples = 0;
        while (!ended_ && samples < frame_samples) {
            const std::size_t got = file_.read(&values[samples * width], frame_samples - samples);
            samples += got;
            ended_ = got == 0;
        }
        values.resize(samples * width);
        ++next_;
        return values;
    }

private:
    SampleReader& file_;
    std::array<std::vector<double>, 2> frames_;
    std::uint64_t next_ = 0;
    bool ended_ = false;
};

class Recording : public Waveform {
public:
    Recording(const Design& design, std::shared_ptr<RecordedFrames> file, std::size_t stream)
        : file_(std::move(file)),
          channels_(design.adc.output.channels()),
          first_(stream * channels_),
          delayed_(design.adc.impairments.delays_samples()) {
        const FileInfo& info = file_->info();
        if (info.integer) {
            const double mid_scale = std::ldexp(1.0, (info.binary ? info.bits : design.adc.bits) - 1);
            zero_ = (info.binary ? info.unsigned_type : !design.adc.has_signed_codes()) ? mid_scale : 0;
            scale_ = 1 / mid_scale;
        }
        // The ideal differentiator, (-1)^(k + 1) / k, under a Blackman window.
        for (std::size_t k = 1; k <= slope_reach; ++k) {
            const double turns = static_cast<double>(k) / (2 * slope_reach + 2);
            const double window = 0.42 + 0.5 * cos_turns(turns) + 0.08 * cos_turns(2 * turns);
            slope_taps_[k] = (k % 2 == 1 ? window : -window) / static_cast<double>(k);
        }
    }

    std::size_t add_frame(Voltages& out, std::uint64_t index, const Frame& delay) override {
        if (index == 0) advance();
        const std::size_t samples = next_samples_;
        if (samples == 0) return 0;
        advance();
        for (std::size_t c = 0; c < channels_; ++c) {
            double* const now = &window_[c][frame_samples];
            if (index == 0) std::fill(now - slope_reach, now, now[0]);
            Frame slope{};
            for (std::size_t k = 1; delayed_ && k <= slope_reach; ++k) {
                const double tap = slope_taps_[k];
                const double* const earlier = now - k;
                for (std::size_t n = 0; n < frame_samples; ++n) slope[n] += tap * (now[n + k] - earlier[n]);
            }
            for (std::size_t n = 0; n < frame_samples; ++n) out[c][n] += now[n] + slope[n] * delay[n];
        }
        return samples;
    }

private:
    /// Moves the window on by a frame. After its end, the record holds its last value.
    void advance() {
        const std::vector<double>& values = file_->frame(frames_++);
        const std::size_t width = file_->info().channels();
        next_samples_ = values.size() / width;
        for (std::size_t c = 0; c < channels_; ++c) {
            auto& window = window_[c];
            const auto next = std::copy(window.begin() + frame_samples, window.end(), window.begin());
            for (std::size_t n = 0; n < next_samples_; ++n) {
                next[n] =
                    std::clamp((values[n * width + first_ + c] - zero_) * scale_, -greatest_voltage, greatest_voltage);
            }
            std::fill(next + next_samples_, window.end(), *(next + next_samples_ - 1));
        }
    }

    std::shared_ptr<RecordedFrames> file_;
    std::size_t channels_;
    std::size_t first_;  ///< The place of its I among the values of all streams.
    bool delayed_;
    double zero_ = 0;
    double scale_ = 1;
    std::array<double, slope_reach + 1> slope_taps_{};
    std::array<std::array<double, 3 * frame_samples>, 2> window_{};  ///< The last frame, this one and the next.
    std::size_t next_samples_ = 0;
    std::uint64_t frames_ = 0;
};

}  // namespace

Waveforms recorded_waveforms(const Design& design, SampleReader& file) {
    const auto frames = std::make_shared<RecordedFrames>(file);
    Waveforms all(design.adc.output.streams);
    for (std::size_t stream = 0; stream < all.size(); ++stream)
        all[stream] = std::make_unique<Recording>(design, frames, stream);
    return all;
}

}  // namespace qddc
