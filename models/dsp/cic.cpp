#include "dsp/cic.h"

#include "dsp/any_word.h"

namespace qddc {
namespace {

/// The registers of one channel.
template <class Word>
class Channel {
public:
    explicit Channel(const CicDesign& design) : rounding_(design.pruning_rounding), integrators_(design.stages) {
        int lost = 0;
        for (const int now_lost : design.pruning) {
            stages_.push_back({now_lost - lost, design.accumulator_bits - now_lost, 0, {}});
            if (stages_.size() > integrators_) stages_.back().delayed.resize(design.differential_delay);
            lost = now_lost;
        }
    }

    void integrate(Word v) {
        for (std::size_t j = 0; j < integrators_; ++j) {
            Stage& stage = stages_[j];
            v = stage.value = wrap<Word>(stage.value + prune(v, stage), stage.bits);
        }
    }

    Word comb() {
        Word v = stages_[integrators_ - 1].value;
        for (std::size_t j = integrators_; j < stages_.size(); ++j) {
            Stage& stage = stages_[j];
            const Word in = prune(v, stage);
            v = stage.value = wrap<Word>(in - stage.delayed[oldest_], stage.bits);
            stage.delayed[oldest_] = in;
        }
        if (++oldest_ == stages_.back().delayed.size()) oldest_ = 0;
        return v;
    }

    const Word& value(int stage) const { return stages_.at(stage).value; }

private:
    struct Stage {
        int dropped_bits;  ///< At its input.
        int bits;
        Word value;
        std::vector<Word> delayed;  ///< A comb's last M inputs.
    };

    Word prune(const Word& v, const Stage& stage) const {
        return stage.dropped_bits == 0 ? v : shift_rounded(v, stage.dropped_bits, rounding_);
    }

    Rounding rounding_;
    std::size_t integrators_;
    std::vector<Stage> stages_;
    std::size_t oldest_ = 0;
};

template <class Word>
class WordCic final : public Cic {
public:
    explicit WordCic(CicDesign design) : design_(std::move(design)), i_(design_), q_(design_) { reset(); }

    std::optional<Iq> process(Iq in) override {
        if (!delayed_.empty()) {
            std::swap(in, delayed_[oldest_]);
            if (++oldest_ == delayed_.size()) oldest_ = 0;
        }
        const bool complex = design_.input.complex;
        i_.integrate(in.i);
        if (complex) q_.integrate(in.q);
        if (until_comb_-- > 0) return std::nullopt;

        const Iq out{apply_steps(i_.comb(), design_.output_steps),
                     complex ? apply_steps(q_.comb(), design_.output_steps) : 0};
        const bool withhold = withheld_ > 0;
        until_comb_ = (withhold ? design_.decimation : decimation_) - 1;
        if (!withhold) return out;
        --withheld_;
        return std::nullopt;
    }

    void reset() override {
        const std::int64_t first_trigger = std::max<std::int64_t>(design_.offset, 0);
        i_ = q_ = Channel<Word>(design_);
        delayed_.assign(static_cast<std::size_t>(first_trigger - design_.offset), Iq{});
        oldest_ = 0;
        decimation_ = design_.decimation;
        until_comb_ = first_trigger % decimation_;
        withheld_ = first_trigger / decimation_;
    }

    std::unique_ptr<Block> clone() const override { return std::make_unique<WordCic>(*this); }

    Register stage_value(int stage, int channel) const override {
        Word rest = (channel == 0 ? i_ : q_).value(stage);
        Register words{};
        for (std::size_t half = 0; half < 2 * words.size(); ++half, rest >>= 32) {
            words[half / 2] |= static_cast<std::uint64_t>(rest & 0xFFFFFFFF) << (32 * (half % 2));
        }
        return words;
    }

    void set_decimation(int decimation) override { decimation_ = decimation; }

private:
    CicDesign design_;
    Channel<Word> i_;
    Channel<Word> q_;
    std::vector<Iq> delayed_;  ///< The delay that a negative offset stands for.
    std::size_t oldest_ = 0;
    int decimation_ = 1;
    std::int64_t until_comb_ = 0;
    std::int64_t withheld_ = 0;
};

}  // namespace

std::unique_ptr<Cic> make_cic(const CicDesign& design) {
    const int stage_bits = std::max(design.accumulator_bits, design.input.bits) + 2;
    const int output_bits = word_bits(design.accumulator_bits - design.pruning.back(), design.output_steps);
    return make_for_word<Cic, WordCic>(std::max(stage_bits, output_bits), design);
}

}  // namespace qddc
