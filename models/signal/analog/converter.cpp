#include "signal/analog/converter.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "signal/analog/frame_math.h"

namespace qddc {

Converter::Converter(const Design& design, Waveforms inputs, std::optional<std::uint64_t> length)
    : adc_(design.adc),
      seed_(design.stimulus.seed),
      inputs_(std::move(inputs)),
      length_(length),
      channels_(static_cast<std::size_t>(adc_.output.channels())),
      mid_scale_(static_cast<double>(adc_.mid_scale())),
      rounding_bias_(adc_.bits == 1 ? 0 : 0.5),
      cores_(std::max<std::size_t>(adc_.impairments.cores.size(), 1)) {
    input_gains_db_[0] = adc_.input_gain_db;
    for (const auto& [sample, gain_db] : adc_.gain_changes) input_gains_db_[sample] = gain_db;
    sampled_.resize(inputs_.size());
    values_.resize(adc_.output.values());
    if (adc_.modulator) shapers_.assign(values_.size(), NoiseShaper(adc_));
    const Impairments& flaws = adc_.impairments;
    for (std::size_t n = 0; n < frame_samples + cores_; ++n) {
        const Core core = flaws.cores.empty() ? Core{} : flaws.cores[n % cores_];
        skew_samples_.push_back(core.skew_s * adc_.output.rate_hz);
        gain_.push_back((1 + flaws.gain_error) * (1 + core.gain_error));
        offset_.push_back((flaws.offset_lsb + core.offset_lsb) / mid_scale_);
    }
    ideal_gain_and_offset_ = flaws.cores.empty() && flaws.gain_error == 0 && flaws.offset_lsb == 0;

    // The cubic compresses a full-scale tone to `fundamental`, which both harmonics are relative to.
    const double hd2 = flaws.hd2_dbc ? amplitude_of_db(*flaws.hd2_dbc) : 0;
    const double hd3 = flaws.hd3_dbc ? amplitude_of_db(*flaws.hd3_dbc) : 0;
    const double fundamental = 1 / (1 + 3 * hd3);
    square_ = 2 * hd2 * fundamental;
    cube_ = -4 * hd3 * fundamental;
    if (flaws.noise_dbfs) noise_sigma_ = amplitude_of_db(*flaws.noise_dbfs) * std::sqrt(0.5);
}

void Converter::skip_to(std::uint64_t sample) {
    frame_ = sample / frame_samples;
    samples_ = sample;
    converted_ = taken_ = 0;
}

void Converter::take_counts(Converter& other) {
    samples_ = other.samples_;
    clipped_ += std::exchange(other.clipped_, 0);
}

void Converter::sample_frame() {
    if (converted_ > 0) ++frame_;
    for (std::uint32_t stream = 0; stream < inputs_.size(); ++stream) {
        Frame delay;
        std::copy_n(&skew_samples_[frame_ * frame_samples % cores_], frame_samples, delay.begin());
        if (const double jitter_s = adc_.impairments.jitter_s; jitter_s > 0) {
            add_gaussian(delay, jitter_s * adc_.output.rate_hz, {seed_, RandomStream::jitter, stream}, frame_);
        }
        for (std::size_t c = 0; c < channels_; ++c) sampled_[stream][c].fill(0);
        converted_ = inputs_[stream]->add_frame(sampled_[stream], frame_, delay);
    }
    taken_ = 0;
    samples_ += converted_;
    earlier_shapers_ = shapers_;
    earlier_clipped_ = clipped_;
    if (converted_ > 0) convert_frame();
}

void Converter::convert_frame() {
    Frame gains;
    const bool amplifies = find_input_gains(gains);
    std::array<bool, frame_samples> clipped{};
    for (std::uint32_t stream = 0; stream < inputs_.size(); ++stream)
        convert_stream(stream, amplifies ? &gains : nullptr, clipped);
}

bool Converter::find_input_gains(Frame& gains) {
    const std::uint64_t first = samples_ - converted_;
    const auto end = input_gains_db_.lower_bound(first + frame_samples);
    auto entry = input_gains_db_.erase(input_gains_db_.begin(), std::prev(input_gains_db_.upper_bound(first)));
    if (std::next(entry) == end && entry->second == 0) return false;
    for (; entry != end; ++entry)
        std::fill(gains.begin() + (std::max(entry->first, first) - first), gains.end(), amplitude_of_db(entry->second));
    return true;
}

std::optional<double> Converter::input_gain_db() const {
    return std::prev(input_gains_db_.upper_bound(next_sample()))->second;
}

void Converter::set_input_gain(double gain_db) {
    if (!(std::abs(gain_db) <= max_input_gain_db))
        throw Error(
            fmt::format("an input gain of {0} dB is out of range; use -{1} to {1}", gain_db, max_input_gain_db));
    input_gains_db_[next_sample()] = gain_db;
    if (taken_ == converted_) return;
    shapers_ = earlier_shapers_;
    clipped_ = earlier_clipped_;
    convert_frame();
}

void Converter::convert_stream(std::uint32_t stream, const Frame* gains, std::array<bool, frame_samples>& clipped) {
    const std::size_t first_core = frame_ * frame_samples % cores_;
    Voltages voltages;
    for (std::size_t c = 0; c < channels_; ++c) {
        voltages[c] = sampled_[stream][c];
        for (std::size_t n = 0; gains != nullptr && n < frame_samples; ++n) voltages[c][n] *= (*gains)[n];
    }

    bool any_clipped = false;
    for (std::size_t c = 0; c < channels_; ++c) {
        const std::size_t rail = stream * channels_ + c;
        impair(voltages[c], c, stream, first_core);
        any_clipped |= quantise(voltages[c], mid_scale_, rounding_bias_, values_[rail]);
        if (!shapers_.empty()) shapers_[rail].convert(voltages[c], converted_, values_[rail]);
    }
    if (any_clipped) count_clipped(voltages, clipped);
}

void Converter::impair(Frame& x, std::size_t channel, std::uint32_t stream, std::size_t first_core) const {
    if (square_ != 0 || cube_ != 0) add_distortion(x, square_, cube_);
    if (!ideal_gain_and_offset_) scale_and_offset(x, &gain_[first_core], &offset_[first_core]);
    if (noise_sigma_ > 0) {
        add_gaussian(x, noise_sigma_, {seed_, channel == 0 ? RandomStream::noise_i : RandomStream::noise_q, stream},
                     frame_);
    }
    if (!adc_.impairments.inl_lsb.empty()) add_inl(x);
}

void Converter::add_inl(Frame& x) const {
    const auto& inl = adc_.impairments.inl_lsb;
    const auto segments = static_cast<double>(inl.size() - 1);
    const double lsb = 1 / mid_scale_;
    for (double& v : x) {
        const double position = (std::clamp(v, -1.0, 1.0) + 1) / 2 * segments;
        const std::size_t k = std::min(static_cast<std::size_t>(position), inl.size() - 2);
        v += (inl[k] + (position - static_cast<double>(k)) * (inl[k + 1] - inl[k])) * lsb;
    }
}

void Converter::count_clipped(const Voltages& voltages, std::array<bool, frame_samples>& clipped) {
    const auto clips = [this](double x) {
        const double level = x * mid_scale_ + rounding_bias_;
        return level < -mid_scale_ || level >= mid_scale_;
    };
    for (std::size_t n = 0; n < converted_; ++n) {
        if (clipped[n] || !(clips(voltages[0][n]) || (channels_ == 2 && clips(voltages[1][n])))) continue;
        clipped[n] = true;
        ++clipped_;
    }
}

template <class Code>
std::size_t Converter::read_codes(Code* codes, std::size_t samples) {
    const bool is_bipolar = adc_.coding == Coding::bipolar;
    const auto zero_code = static_cast<Code>(adc_.min_code() + adc_.mid_scale());
    const std::size_t width = values_.size();
    std::size_t done = 0;
    while (done < samples) {
        if (taken_ == converted_) sample_frame();
        const std::size_t count = std::min(samples - done, converted_ - taken_);
        if (count == 0) break;
        const auto copy = [&](std::size_t channel, std::size_t stride) {
            const std::int32_t* const from = &values_[channel][taken_];
            Code* const to = codes + done * stride + channel;
            for (std::size_t n = 0; n < count; ++n) to[n * stride] = static_cast<Code>(from[n] + zero_code);
        };
        if (width == 1) copy(0, 1);
        for (std::size_t c = 0; c < 2 && width == 2; ++c) copy(c, 2);
        for (std::size_t c = 0; c < width && width > 2; ++c) copy(c, width);
        for (std::size_t k = done * width; is_bipolar && k < (done + count) * width; ++k) codes[k] |= 1;
        taken_ += count;
        done += count;
    }
    return done;
}

std::size_t Converter::read(std::int64_t* codes, std::size_t samples) {
    return read_codes(codes, samples);
}

std::size_t Converter::read_narrow(std::int16_t* codes, std::size_t samples, const AdcDesign& /*adc*/) {
    return read_codes(codes, samples);
}

std::vector<Warning> Converter::warnings() const {
    std::vector<Warning> warnings;
    if (clipped_ > 0) {
        warnings.push_back(
            {"clipping", fmt::format("the ADC clipped {} of {} samples ({:.3g}%); lower the input's level", clipped_,
                                     samples_, 100.0 * static_cast<double>(clipped_) / static_cast<double>(samples_))});
    }
    std::uint64_t restarts = 0;
    for (const NoiseShaper& shaper : shapers_) restarts += shaper.restarts();
    if (restarts > 0) {
        warnings.push_back({"modulator-unstable",
                            fmt::format("the sigma-delta loop ran away {} time(s), and was cleared each time; lower "
                                        "the input's level, or adc.modulator.peak_gain (1.5 suits one bit)",
                                        restarts)});
    }
    return warnings;
}

}  // namespace qddc
