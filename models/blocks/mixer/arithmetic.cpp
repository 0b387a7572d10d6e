#include "blocks/mixer/mixer.h"
#include "blocks/mixer/tables.h"
#include "stage/any_word.h"

namespace qddc {
namespace {

/// Picks each sample's factor: by a counter, or by the top bits of a phase accumulator.
class FactorPicker {
public:
    explicit FactorPicker(const MixerDesign& mixer)
        : table_(std::make_shared<const std::vector<Factor>>(mixer.sequence)) {
        if (has_accumulator(mixer)) {
            accumulator_ = phase_of(mixer);
            fraction_bits_ = accumulator_->bits - mixer.oscillator->table_bits;
        }
        phase_ = accumulator_ ? accumulator_->first() : mixer.start_phase % table_->size();
    }

    Factor next() {
        const Factor factor = (*table_)[phase_ >> fraction_bits_];
        phase_ = accumulator_ ? accumulator_->after(phase_) : phase_ + 1 == table_->size() ? 0 : phase_ + 1;
        return factor;
    }

    void retune(const Phase& phase) {
        phase_ = accumulator_->moved_to(phase, phase_);
        accumulator_ = phase;
    }

    std::pair<const std::uint64_t*, int> phase_register() const {
        return {&phase_, accumulator_ ? accumulator_->bits : std::max(ceil_log2(table_->size()), 1)};
    }

private:
    std::shared_ptr<const std::vector<Factor>> table_;
    std::optional<Phase> accumulator_;
    int fraction_bits_ = 0;
    std::uint64_t phase_ = 0;
};

/// Shifts by a multiple of Fs/4 with no multiplier: the phase counter selects a swap and two negations.
class SwitchingMixer final : public BlockOf<SwitchingMixer> {
public:
    explicit SwitchingMixer(const MixerDesign& mixer)
        : factors_(mixer), input_(mixer.input), negation_(mixer.negation) {}

    void process(Iq in, Samples& out) override {
        const auto [c, s] = factors_.next();
        Iq result{select(c, in.i, 0), select(s, in.i, 1)};
        if (input_.complex) result = {result.i + select(-s, in.q, 0), result.q + select(c, in.q, 1)};
        out.push_back(result);
    }

    std::pair<const std::uint64_t*, int> phase_register() const override { return factors_.phase_register(); }

private:
    /// The multiplexer: v, zero or the negated v.
    Sample select(int factor, Sample v, int rail) const {
        if (factor >= 0) return factor * v;
        const Sample negated = negate(v, input_.bits, negation_);
        if (negation_ == Negation::wrap || negation_ == Negation::saturate) {
            if (meter.witness != nullptr) meter.witness->see(0, rail, to_register(v), {});
            if (v < 0 && negated != -__int128_t{v})
                count_overflow(meter, negation_ == Negation::wrap ? Overflow::wrap : Overflow::saturate);
        }
        return negated;
    }

    FactorPicker factors_;
    SampleFormat input_;
    Negation negation_;
};

/// Shifts by any frequency: a sine table feeds the multipliers.
template <class Word>
class GeneralMixer final : public BlockOf<GeneralMixer<Word>> {
public:
    explicit GeneralMixer(const MixerDesign& mixer) : factors_(mixer), steps_(steps_of(*mixer.oscillator)) {}

    void process(Iq in, Samples& out) override {
        const auto [c, s] = factors_.next();
        const Word i = in.i;
        const Word q = in.q;
        out.push_back({steps_.output(c * i - s * q, 0, this->meter), steps_.output(s * i + c * q, 1, this->meter)});
    }

    void adopt(const Knobs& knobs) override {
        if (knobs.phase) factors_.retune(*knobs.phase);
        steps_.adopt(knobs);
    }

    std::pair<const std::uint64_t*, int> phase_register() const override { return factors_.phase_register(); }

private:
    FactorPicker factors_;
    Steps<Word> steps_;
};

}  // namespace

std::unique_ptr<Block> MixerStage::block(const Meter& meter) const {
    if (!design.oscillator) return metered(std::make_unique<SwitchingMixer>(design), meter);
    const int bits = word_bits(design.input.bits + design.oscillator->amplitude_bits + 1, steps_of(*design.oscillator));
    return metered(make_for_word<Block, GeneralMixer>(bits, design), meter);
}

Knobs MixerStage::knobs() const {
    if (!design.oscillator) return {};
    Knobs knobs{steps_of(*design.oscillator), design.input.bits + design.oscillator->amplitude_bits + 1};
    if (has_accumulator(design)) knobs.phase = phase_of(design);
    knobs.turns_backwards = knobs.phase && turns_backwards(design.sequence);
    return knobs;
}

std::vector<Site> MixerStage::sites() const {
    if (design.oscillator) return with_output_sites({}, steps_of(*design.oscillator));
    if (design.negation != Negation::wrap && design.negation != Negation::saturate) return {};
    const Overflow overflow = design.negation == Negation::wrap ? Overflow::wrap : Overflow::saturate;
    return {{"negation", {-1, 0, Rounding::floor, design.input.bits, overflow}}};
}

}  // namespace qddc
