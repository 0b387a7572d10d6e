#pragma once

#include <qddc/source.h>

#include <map>

#include "signal/analog/noise_shaper.h"
#include "signal/analog/waveform.h"

namespace qddc {

/// The analog half of the ADC: it samples a waveform, adds the design's impairments, and quantises.
class Converter : public Source {
public:
    Converter(const Design& design, Waveforms inputs, std::optional<std::uint64_t> length);

    std::size_t read(std::int64_t* codes, std::size_t samples) override;
    std::size_t read_narrow(std::int16_t* codes, std::size_t samples, const AdcDesign& adc) override;
    std::optional<std::uint64_t> length() const override { return length_; }
    std::optional<std::uint64_t> clipped_samples() const override { return clipped_; }
    std::optional<double> input_gain_db() const override;
    void set_input_gain(double gain_db) override;
    std::vector<Warning> warnings() const override;

    // For converters that each make stretches of one stimulus, which must have no modulator.

    /// Goes on from the first sample of a later frame.
    void skip_to(std::uint64_t sample);
    /// Moves another's counts into this one's, as if this one had made the samples so far.
    void take_counts(Converter& other);

private:
    template <class Code>
    std::size_t read_codes(Code* codes, std::size_t samples);
    void sample_frame();
    void convert_frame();
    /// False if every one is 1.
    bool find_input_gains(Frame& gains);
    void convert_stream(std::uint32_t stream, const Frame* gains, std::array<bool, frame_samples>& clipped);
    std::uint64_t next_sample() const { return samples_ - converted_ + taken_; }
    void impair(Frame& x, std::size_t channel, std::uint32_t stream, std::size_t first_core) const;
    void add_inl(Frame& x) const;
    void count_clipped(const Voltages& voltages, std::array<bool, frame_samples>& clipped);

    AdcDesign adc_;
    std::uint64_t seed_;
    Waveforms inputs_;
    std::optional<std::uint64_t> length_;
    std::size_t channels_;
    double mid_scale_;
    double rounding_bias_;

    /// Entry n of these is core n mod `cores_`'s, so a frame that starts on any core finds its values in a row.
    std::size_t cores_;
    std::vector<double> skew_samples_, gain_, offset_;
    bool ideal_gain_and_offset_;
    double square_ = 0, cube_ = 0, noise_sigma_ = 0;

    std::map<std::uint64_t, double> input_gains_db_;  ///< Each from its sample on.

    // A new gain converts the present frame again, from these.
    std::vector<Voltages> sampled_;
    std::vector<NoiseShaper> earlier_shapers_;
    std::uint64_t earlier_clipped_ = 0;

    std::vector<NoiseShaper> shapers_;           ///< With a modulator, one for each rail of each stream.
    std::vector<FrameOf<std::int32_t>> values_;  ///< Likewise, in two's complement.
    std::uint64_t frame_ = 0;                    ///< The present one.
    std::size_t converted_ = 0;                  ///< Samples in `values_`.
    std::size_t taken_ = 0;
    std::uint64_t samples_ = 0;
    std::uint64_t clipped_ = 0;
};

}  // namespace qddc
