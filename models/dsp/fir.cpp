#include "dsp/fir.h"

#include "dsp/any_word.h"

namespace qddc {
namespace {

template <class Word>
class Fir final : public Block {
public:
    explicit Fir(FirDesign design) : design_(std::move(design)) { reset(); }

    std::optional<Iq> process(Iq in) override {
        const std::size_t taps = design_.coefficients.size();
        newest_ = (newest_ == 0 ? taps : newest_) - 1;
        delayed_[newest_] = delayed_[newest_ + taps] = in;
        if (++phase_ < design_.decimation) return std::nullopt;
        phase_ = 0;
        return Iq{filter(&Iq::i), design_.input.complex ? filter(&Iq::q) : 0};
    }

    void reset() override {
        delayed_.assign(2 * design_.coefficients.size(), Iq{});
        newest_ = 0;
        phase_ = 0;
    }

    std::unique_ptr<Block> clone() const override { return std::make_unique<Fir>(*this); }

private:
    Sample filter(Sample Iq::*channel) const {
        Word sum = 0;
        for (std::size_t k = 0; k < design_.coefficients.size(); ++k) {
            sum += Word{delayed_[newest_ + k].*channel} * design_.coefficients[k];
        }
        return apply_steps(sum, design_.output_steps);
    }

    FirDesign design_;
    std::vector<Iq> delayed_;  ///< The delay line twice over, so that it can be read without wrapping around.
    std::size_t newest_ = 0;
    int phase_ = 0;
};

}  // namespace

std::unique_ptr<Block> make_fir(const FirDesign& design) {
    return make_for_word<Block, Fir>(word_bits(design.sum_bits, design.output_steps), design);
}

}  // namespace qddc
