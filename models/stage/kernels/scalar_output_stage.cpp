#include "stage/any_word.h"
#include "stage/kernels/quick_step.h"

namespace qddc {
namespace {

template <bool simple, bool feeds, std::size_t channels>
void take_step(const QuickStep step, std::int64_t* values, std::size_t count, std::array<std::int64_t*, 2> errors) {
    std::int64_t held[2] = {*errors[0], *errors[1]};
    for (const std::int64_t* end = values + count; values != end; values += channels) {
        for (std::size_t rail = 0; rail < channels; ++rail)
            values[rail] = step.apply<simple, feeds>(values[rail], held[rail]);
    }
    for (std::size_t rail = 0; rail < channels; ++rail) *errors[rail] = held[rail];
}

template <class Word>
class ScalarOutputStage final : public OutputStage {
public:
    ScalarOutputStage(const std::vector<OutputStep>& steps, int channels, const Meter& meter)
        : steps_(steps), channels_(channels), meter_{meter.overflows} {}

    int word_bits() const override { return 64; }

    void apply(OutputWords sums, std::size_t count, OutputWords out) override {
        std::int64_t* values = sums.as<std::int64_t>();
        if (!step_by_step(values, count)) {
            for (std::size_t k = 0; k < count; ++k)
                values[k] = steps_.output(Word{values[k]}, static_cast<int>(k & (channels_ - 1)), meter_);
        }
        copy_values(values, count, out);
    }

    void adopt(const Knobs& knobs) override { steps_.adopt(knobs); }
    void reset() override { steps_.reset(); }

private:
    /// False if the steps need more than 64 bits.
    bool step_by_step(std::int64_t* values, std::size_t count) {
        if constexpr (std::is_same_v<Word, std::int64_t>) {
            for (std::size_t k = 0; k < steps_.list().size() && steps_.fit_a_word(); ++k) {
                const QuickStep step(steps_.list()[k], meter_.overflows);
                with_constant(step.is_simple(), [&](auto simple) {
                    const auto take = !steps_.list()[k].error_feedback ? take_step<simple, false, 1>
                                      : channels_ == 1                 ? take_step<simple, true, 1>
                                                                       : take_step<simple, true, 2>;
                    take(step, values, count, {&steps_.error(k, 0), &steps_.error(k, 1)});
                });
            }
            return steps_.fit_a_word();
        }
        return false;
    }

    Steps<Word> steps_;
    std::size_t channels_;
    Meter meter_;
};

}  // namespace

std::unique_ptr<OutputStage> make_scalar_output_stage(int value_bits, const std::vector<OutputStep>& steps,
                                                      int channels, const Meter& meter) {
    return make_for_word<OutputStage, ScalarOutputStage>(word_bits(value_bits, steps), steps, channels, meter);
}

}  // namespace qddc
