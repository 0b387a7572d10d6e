#include "blocks/scale/scale.h"
#include "stage/any_word.h"

namespace qddc {
namespace {

template <class Word>
class Scaler final : public BlockOf<Scaler<Word>> {
public:
    Scaler(const ScaleDesign& scale, bool complex)
        : matrix_(scale.matrix.value_or(IqMatrix{})), complex_(complex), steps_(scale.output_steps) {}

    void process(Iq in, Samples& out) override {
        const Word i = in.i;
        const Word q = in.q;
        out.push_back({steps_.output(matrix_.a * i + matrix_.b * q, 0, this->meter),
                       complex_ ? steps_.output(matrix_.c * i + matrix_.d * q, 1, this->meter) : 0});
    }

    void adopt(const Knobs& knobs) override { steps_.adopt(knobs); }

private:
    IqMatrix matrix_;
    bool complex_;
    Steps<Word> steps_;
};

}  // namespace

std::unique_ptr<Block> ScaleStage::block(const Meter& meter) const {
    return metered(
        make_for_word<Block, Scaler>(word_bits(design.value_bits, design.output_steps), design, input.complex), meter);
}

}  // namespace qddc
