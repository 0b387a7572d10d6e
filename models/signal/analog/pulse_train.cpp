#include "signal/analog/pulse_train.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace qddc {
namespace {

constexpr double pi = 3.141592653589793;

double sin_pi(double x) {
    return cos_turns(x / 2 - 0.25);
}

/// A sinc under a Blackman-Harris window.
double lowpass_pulse(double time) {
    if (std::abs(time) >= PulseTrain::half_span) return 0;
    const double turns = time / (2 * PulseTrain::half_span);
    const double window =
        0.35875 + 0.48829 * cos_turns(turns) + 0.14128 * cos_turns(2 * turns) + 0.01168 * cos_turns(3 * turns);
    const double x = time * PulseTrain::noise_band;
    return window * (x == 0 ? 1 : sin_pi(x) / (pi * x));
}

}  // namespace

double root_raised_cosine(double time, double rolloff) {
    const double t = std::abs(time), x = 4 * rolloff * t;
    if (t >= PulseTrain::half_span) return 0;
    // The outer half fades out, because a pulse that is cut off would leak into its neighbours' bands.
    const double fade = t < PulseTrain::half_span / 2.0 ? 1 : 0.5 - 0.5 * cos_turns(t / PulseTrain::half_span);
    if (t < 1e-7) return 1 - rolloff + 4 * rolloff / pi;
    if (std::abs(x - 1) < 1e-7) {
        return fade * rolloff / std::sqrt(2.0) * ((1 + 2 / pi) * sin_pi(t) + (1 - 2 / pi) * cos_turns(t / 2));
    }
    return fade * (sin_pi(t * (1 - rolloff)) + x * cos_turns(t * (1 + rolloff) / 2)) / (pi * t * (1 - x * x));
}

PulseTrain PulseTrain::qpsk(double rolloff, std::uint64_t seed, std::uint32_t instance) {
    const auto make_symbols = [=](Voltages& symbols, std::uint64_t frame) {
        FrameOf<std::uint32_t> words;
        random_words(words, {seed, RandomStream::symbols, instance}, frame);
        for (std::size_t n = 0; n < frame_samples; ++n) {
            symbols[0][n] = (words[n] & 1) != 0 ? -std::sqrt(0.5) : std::sqrt(0.5);
            symbols[1][n] = (words[n] & 2) != 0 ? -std::sqrt(0.5) : std::sqrt(0.5);
        }
    };
    return {[=](double time) { return root_raised_cosine(time, rolloff); }, make_symbols};
}

PulseTrain PulseTrain::noise(std::uint64_t seed, std::uint32_t instance) {
    const auto make_symbols = [=](Voltages& symbols, std::uint64_t frame) {
        symbols = {};
        add_gaussian(symbols[0], std::sqrt(0.5), {seed, RandomStream::band_i, instance}, frame);
        add_gaussian(symbols[1], std::sqrt(0.5), {seed, RandomStream::band_q, instance}, frame);
    };
    return {lowpass_pulse, make_symbols};
}

PulseTrain::PulseTrain(const std::function<double(double)>& pulse, MakeSymbols make_symbols)
    : pulse_(2 * half_span + 2), make_symbols_(std::move(make_symbols)) {
    constexpr int points = period_points;
    double energy = 0;
    for (int point = -half_span * points; point < half_span * points; ++point) {
        const double value = pulse(static_cast<double>(point) / points);
        energy += value * value / points;
    }
    for (std::size_t age = 0; age < pulse_.size(); ++age) {
        for (std::size_t point = 0; point < pulse_[age].size(); ++point) {
            const double time = static_cast<double>(age) - half_span - 1 + (static_cast<double>(point) - 1) / points;
            pulse_[age][point] = pulse(time) / std::sqrt(energy);
        }
    }
}

std::complex<double> PulseTrain::symbol(std::int64_t index) {
    const auto position = static_cast<std::uint64_t>(index);
    const std::uint64_t frame = position / frame_samples;
    Symbols& symbols = symbols_[frame % symbols_.size()];
    if (symbols.frame != frame) make_symbols_(symbols.values, symbols.frame = frame);
    return {symbols.values[0][position % frame_samples], symbols.values[1][position % frame_samples]};
}

void PulseTrain::sum_period(std::int64_t index) {
    const std::size_t place = static_cast<std::uint64_t>(index) % periods_.size();
    if (std::exchange(period_indices_[place], index) == index) return;
    const std::int64_t newest = index + half_span + 1;
    const std::int64_t oldest = newest + 1 - static_cast<std::int64_t>(pulse_.size());
    if (oldest < first_recent_ || newest >= first_recent_ + static_cast<std::int64_t>(recent_.size())) {
        first_recent_ = oldest;
        recent_.resize(frame_samples);
        for (std::size_t k = 0; k < recent_.size(); ++k) recent_[k] = symbol(oldest + static_cast<std::int64_t>(k));
    }
    sum_pulses(pulse_.data(), pulse_.size(), &recent_[newest - first_recent_], periods_[place]);
}

void PulseTrain::at_nearby(const Frame& times, std::int64_t first, std::int64_t last, Voltages& envelope) {
    while (static_cast<std::int64_t>(periods_.size()) <= last - first) {
        periods_.resize(std::max<std::size_t>(2 * periods_.size(), 4));
        period_indices_.assign(periods_.size(), INT64_MIN);
    }
    for (std::int64_t index = first; index <= last; ++index) sum_period(index);
    interpolate(periods_.data(), periods_.size(), first, times, envelope);
}

void PulseTrain::at(const Frame& times, Voltages& envelope) {
    const auto period_of = [](double time) { return static_cast<std::int64_t>(std::floor(time)); };
    const auto [earliest, latest] = least_and_most(times);
    if (latest - earliest < 4 * frame_samples)
        return at_nearby(times, period_of(earliest), period_of(latest), envelope);
    for (std::size_t n = 0; n < frame_samples; ++n) {
        Frame same;
        same.fill(times[n]);
        Voltages one;
        at_nearby(same, period_of(times[n]), period_of(times[n]), one);
        for (std::size_t c = 0; c < 2; ++c) envelope[c][n] = one[c][0];
    }
}

}  // namespace qddc
