#include <algorithm>
#include <cmath>

#include "design/chain.h"
#include "signal/analog/frame_math.h"
#include "signal/analog/pulse_train.h"
#include "signal/analog/waveform.h"

namespace qddc {
namespace {

/// cos, and sin for a complex ADC, at a steady frequency. The phase is an integer, so it never drifts.
class Carrier {
public:
    Carrier(double frequency_hz, double phase_deg, double rate_hz)
        : turns_per_sample_(frequency_hz / rate_hz), start_(std::fmod(phase_deg, 360) / 360) {
        const double wrapped = std::remainder(frequency_hz, rate_hz) / rate_hz;
        step_ = 2 * static_cast<std::uint64_t>(static_cast<std::int64_t>(wrapped * 0x1p63));
        for (std::size_t n = 0; n < frame_samples; ++n) turns_[n] = turns_at(n);
    }

    void add(Voltages& out, std::size_t channels, double amplitude, std::uint64_t index, const Frame& delay) const {
        const double start = start_ + turns_at(index * frame_samples);
        for (std::size_t c = 0; c < channels; ++c) {
            add_cosine(out[c], amplitude, c == 0 ? start : start - 0.25, turns_, turns_per_sample_, delay);
        }
    }

private:
    double turns_at(std::uint64_t sample) const {
        return static_cast<double>(static_cast<std::int64_t>(step_ * sample)) * 0x1p-64;
    }

    Frame turns_;
    double turns_per_sample_;  ///< The true frequency, however far above the Nyquist band: a delay acts on this.
    double start_;
    std::uint64_t step_;
};

struct SteadyTone {
    Carrier carrier;
    double amplitude;
};

struct ModulatedCarrier {
    Carrier carrier;
    double amplitude;
    PulseTrain envelope;
    double symbols_per_sample;
};

class Stimulus : public Waveform {
public:
    Stimulus(const Design& design, int stream)
        : design_(signals_of(design.stimulus, stream)),
          rate_hz_(design.adc.output.rate_hz),
          channels_(static_cast<std::size_t>(design.adc.output.channels())) {
        for (const Tone& tone : design_.tones) {
            tones_.push_back({{tone.frequency_hz, tone.phase_deg, rate_hz_}, amplitude_of_db(tone.level_dbfs)});
        }
        std::uint32_t instance = 0;
        for (const QpskCarrier& qpsk : design_.qpsk) {
            modulated_.push_back(
                {{qpsk.frequency_hz, 0, rate_hz_},
                 amplitude_of_db(qpsk.level_dbfs),
                 PulseTrain::qpsk(qpsk.rolloff, design_.seed, instance_of(qpsk.stream.value_or(0), instance++)),
                 qpsk.symbol_rate_hz / rate_hz_});
        }
        instance = 0;
        for (const NoiseBand& band : design_.noise) {
            modulated_.push_back({{band.frequency_hz, 0, rate_hz_},
                                  amplitude_of_db(band.level_dbfs),
                                  PulseTrain::noise(design_.seed, instance_of(stream, instance++)),
                                  band.bandwidth_hz / PulseTrain::noise_band / rate_hz_});
        }
    }

    std::size_t add_frame(Voltages& out, std::uint64_t index, const Frame& delay) override {
        const std::uint64_t first = index * frame_samples;
        if (first >= design_.samples) return 0;
        for (const SteadyTone& tone : tones_) tone.carrier.add(out, channels_, tone.amplitude, index, delay);
        for (const Chirp& chirp : design_.chirps) add_chirp(out, chirp, first, delay);
        for (ModulatedCarrier& modulated : modulated_) add_modulated(out, modulated, index, delay);
        for (const Edge& impulse : design_.impulses) {
            if (impulse.sample / frame_samples == index) out[0][impulse.sample - first] += impulse.amplitude;
        }
        for (const Edge& step : design_.steps) {
            for (std::uint64_t n = std::max(step.sample, first) - first; n < frame_samples; ++n)
                out[0][n] += step.amplitude;
        }
        return std::min<std::uint64_t>(design_.samples - first, frame_samples);
    }

private:
    void add_chirp(Voltages& out, const Chirp& chirp, std::uint64_t first, const Frame& delay) const {
        const double start = chirp.start_hz / rate_hz_;
        const double half_slope = (chirp.stop_hz - chirp.start_hz) / rate_hz_ / static_cast<double>(2 * chirp.samples);
        Frame turns;
        std::uint64_t sample = first % chirp.samples;
        for (std::size_t n = 0; n < frame_samples; ++n) {
            const double time = static_cast<double>(sample) + delay[n];
            turns[n] = time * (start + half_slope * time);
            sample = sample + 1 == chirp.samples ? 0 : sample + 1;
        }
        for (std::size_t c = 0; c < channels_; ++c) {
            add_cosine(out[c], amplitude_of_db(chirp.level_dbfs), c == 0 ? 0 : -0.25, turns, 0, delay);
        }
    }

    static void add_modulated(Voltages& out, ModulatedCarrier& modulated, std::uint64_t index, const Frame& delay) {
        Voltages carrier{};
        modulated.carrier.add(carrier, 2, modulated.amplitude, index, delay);
        Voltages envelope;
        modulated.envelope.at(sampling_times(index, delay, modulated.symbols_per_sample), envelope);
        add_product(out, envelope, carrier);
    }

    StimulusDesign design_;
    double rate_hz_;
    std::size_t channels_;
    std::vector<SteadyTone> tones_;
    std::vector<ModulatedCarrier> modulated_;
};

}  // namespace

Waveforms stimulus_waveforms(const Design& design) {
    Waveforms all(design.adc.output.streams);
    for (std::size_t stream = 0; stream < all.size(); ++stream)
        all[stream] = std::make_unique<Stimulus>(design, stream);
    return all;
}

}  // namespace qddc
