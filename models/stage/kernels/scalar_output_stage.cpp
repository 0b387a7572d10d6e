#include "stage/any_word.h"
#include "stage/kernels/output_stage.h"

namespace qddc {
namespace {

template <class Word>
class ScalarOutputStage final : public OutputStage {
public:
    ScalarOutputStage(const std::vector<OutputStep>& steps, int channels, const Meter& meter)
        : steps_(steps), rail_mask_(channels - 1), meter_{meter.overflows} {}

    void apply(std::int64_t* values, std::size_t count) override {
        for (std::size_t k = 0; k < count; ++k)
            values[k] = steps_.output(Word{values[k]}, static_cast<int>(k & rail_mask_), meter_);
    }

    void adopt(const Knobs& knobs) override { steps_.adopt(knobs); }
    void reset() override { steps_.reset(); }

private:
    Steps<Word> steps_;
    std::size_t rail_mask_;
    Meter meter_;
};

}  // namespace

std::unique_ptr<OutputStage> make_scalar_output_stage(int value_bits, const std::vector<OutputStep>& steps,
                                                      int channels, const Meter& meter) {
    return make_for_word<OutputStage, ScalarOutputStage>(word_bits(value_bits, steps), steps, channels, meter);
}

}  // namespace qddc
