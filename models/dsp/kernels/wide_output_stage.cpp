#include "dsp/any_word.h"
#include "dsp/kernels/output_stage.h"

namespace qddc {
namespace {

template <class Word>
class WideOutputStage final : public OutputStage {
public:
    explicit WideOutputStage(std::vector<OutputStep> steps) : steps_(std::move(steps)) {}

    void apply(std::int64_t* values, std::size_t count) const override {
        for (std::size_t k = 0; k < count; ++k) values[k] = apply_steps(Word{values[k]}, steps_);
    }

private:
    std::vector<OutputStep> steps_;
};

}  // namespace

std::unique_ptr<OutputStage> make_wide_output_stage(int value_bits, const std::vector<OutputStep>& steps) {
    return make_for_word<OutputStage, WideOutputStage>(word_bits(value_bits, steps), steps);
}

}  // namespace qddc
