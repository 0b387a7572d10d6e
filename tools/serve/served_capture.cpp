#include "serve/served_capture.h"

#include <algorithm>

namespace qddc {
namespace {

constexpr double most_burst_values = 32768;
constexpr double real_time_burst_s = 0.01;

std::size_t burst_samples(const ServedReceiver& receiver) {
    const SampleFormat& adc = receiver.design.adc.output;
    const double most = most_burst_values / adc.values();
    return static_cast<std::size_t>(receiver.keeps_real_time ? std::clamp(adc.rate_hz * real_time_burst_s, 1.0, most)
                                                             : most);
}

}  // namespace

ServedCapture::ServedCapture(const ServedReceiver& receiver, Connection& client)
    : receiver_(receiver),
      client_(client),
      source_(receiver.open_source()),
      sink_(receiver.design.sink, receiver.design.stimulus.seed),
      engine_(receiver.design.stages, receiver.design.clock, sink_),
      sampler_(receiver.design, *this, engine_),
      sections_(make_sections(receiver.design, engine_)),
      burst_samples_(burst_samples(receiver)) {}

bool ServedCapture::loop() {
    if (!receiver_.loops) return false;
    source_ = receiver_.open_source();
    if (settings_.gain_db) source_->set_input_gain(*settings_.gain_db);
    return true;
}

std::size_t ServedCapture::read(std::int64_t* codes, std::size_t samples) {
    const std::size_t count = source_->read(codes, samples);
    return count == 0 && loop() ? source_->read(codes, samples) : count;
}

std::size_t ServedCapture::read_narrow(std::int16_t* codes, std::size_t samples, const AdcDesign& adc) {
    const std::size_t count = source_->read_narrow(codes, samples, adc);
    return count == 0 && loop() ? source_->read_narrow(codes, samples, adc) : count;
}

void ServedCapture::follow(const ClientSettings& settings) {
    if (settings == settings_) return;
    if (settings.gain_db != settings_.gain_db) source_->set_input_gain(receiver_.gain_db(settings));
    for (const auto& [stream, step] : settings.phase_steps) {
        const auto [known, is_new] = settings_.phase_steps.emplace(stream, step);
        if (is_new || known->second != step)
            sampler_.schedule({sampler_.samples_read(), *receiver_.tuner(), Knob::phase_step, 0, stream, step});
    }
    settings_ = settings;
}

ServedCapture::Frames ServedCapture::next(std::size_t most) {
    if (left_.count == 0 && !is_last_) {
        if (!start_) start_ = Connection::Clock::now();
        Burst burst = sampler_.next(burst_samples_);
        for (auto& section : sections_) burst = section.process(burst);
        left_ = {std::get<const std::int64_t*>(burst.values), burst.samples};
        is_last_ = burst.is_last;
        const std::chrono::duration<double> taken(receiver_.keeps_real_time
                                                      ? static_cast<double>(sampler_.samples_read()) /
                                                            receiver_.design.adc.output.rate_hz
                                                      : 0);
        client_.sleep_until(*start_ + std::chrono::duration_cast<Connection::Clock::duration>(taken));
    }
    const Frames frames{left_.values, std::min(most, left_.count)};
    left_ = {left_.values + frames.count * receiver_.design.output.values(), left_.count - frames.count};
    return frames;
}

}  // namespace qddc
