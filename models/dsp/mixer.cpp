#include "dsp/mixer.h"

#include "design/rounding.h"

namespace qddc {
namespace {

/// Shifts by a multiple of Fs/4 with no multiplier: the phase counter selects a swap and two negations.
class SwitchingMixer final : public Mixer {
public:
    explicit SwitchingMixer(MixerDesign design) : design_(std::move(design)) { reset(); }

    std::optional<Iq> process(Iq in) override {
        const auto [c, s] = design_.sequence[phase_];
        if (++phase_ == design_.sequence.size()) phase_ = 0;
        if (!design_.input.complex) return Iq{select(c, in.i), select(s, in.i)};
        return Iq{select(c, in.i) + select(-s, in.q), select(s, in.i) + select(c, in.q)};
    }

    void reset() override { phase_ = design_.start_phase % design_.sequence.size(); }

    std::unique_ptr<Block> clone() const override { return std::make_unique<SwitchingMixer>(*this); }

private:
    /// The multiplexer: v, zero or the negated v.
    Sample select(int factor, Sample v) const {
        return factor > 0 ? v : factor < 0 ? negate(v, design_.input.bits, design_.negation) : 0;
    }

    MixerDesign design_;
};

/// Shifts by any frequency: the top bits of a phase accumulator address a sine table, which feeds the multipliers.
class GeneralMixer final : public Mixer {
public:
    explicit GeneralMixer(const MixerDesign& design)
        : oscillator_(*design.oscillator), table_(design.sequence), start_phase_(design.start_phase) {
        reset();
    }

    std::optional<Iq> process(Iq in) override {
        const auto [c, s] = table_[phase_ >> (oscillator_.phase_bits - oscillator_.table_bits)];
        phase_ = within_turn(phase_ + oscillator_.phase_step);
        return Iq{output(c * in.i - s * in.q), output(s * in.i + c * in.q)};
    }

    void reset() override { phase_ = within_turn(start_phase_ * oscillator_.phase_step); }

    std::unique_ptr<Block> clone() const override { return std::make_unique<GeneralMixer>(*this); }

private:
    std::uint64_t within_turn(std::uint64_t phase) const {
        return phase & ((std::uint64_t{1} << oscillator_.phase_bits) - 1);
    }

    Sample output(__int128_t sum) const {
        return static_cast<Sample>(fit(scale(sum, oscillator_.output_step), oscillator_.output_step));
    }

    OscillatorDesign oscillator_;
    std::vector<Factor> table_;
    std::uint64_t start_phase_;
};

}  // namespace

std::unique_ptr<Mixer> make_mixer(const MixerDesign& design) {
    if (design.oscillator) return std::make_unique<GeneralMixer>(design);
    return std::make_unique<SwitchingMixer>(design);
}

}  // namespace qddc
