#include <algorithm>
#include <utility>

#include "blocks/cic/kernels/routing.h"
#include "stage/any_word.h"

namespace qddc {
namespace {

/// Joins the limbs of each value, and takes it through the rest of the CIC, once for each output.
template <class Word>
class LimbEnding final : public Kernel {
public:
    LimbEnding(InLimbs early, int input_channels, const CicDesign& cic, const Meter& meter)
        : early_(std::move(early)),
          cic_(cic),
          meter_{meter.overflows},
          steps_(cic.output_steps),
          in_channels_(input_channels),
          channels_(cic.input.channels()),
          slice_(std::size_t{256} * cic.decimation),
          limbs_((slice_ / cic.decimation + 1) * channels_ * early_.limbs),
          delayed_(channels_ * cic.stages * cic.differential_delay) {}

    std::size_t process(InputWords in, std::size_t samples, OutputWords out) override {
        std::int64_t* const values = out.as<std::int64_t>();
        std::size_t written = 0;
        for (std::size_t done = 0; done < samples; done += slice_) {
            const std::size_t count =
                early_.kernel->process(in + done * in_channels_, std::min(slice_, samples - done), limbs_.data());
            for (std::size_t k = 0; k < count * channels_; ++k) {
                const std::int64_t* limbs = &limbs_[k * early_.limbs];
                const Word result = early_.needs_combs ? combed(joined(limbs, cic_.stage_bits(cic_.stages - 1)))
                                                       : joined(limbs, result_bits(cic_));
                values[written++] = steps_.output(result, static_cast<int>(k & (channels_ - 1)), meter_);
            }
        }
        return written / channels_;
    }

    void adopt(const Knobs& knobs) override { steps_.adopt(knobs); }

    void reset() override {
        early_.kernel->reset();
        std::fill(delayed_.begin(), delayed_.end(), 0);
        steps_.reset();
    }

    std::string name() const override { return early_.kernel->name() + ", with limbs"; }

private:
    /// As a register of `bits` bits holds it.
    Word joined(const std::int64_t* limbs, int bits) const {
        using Sum = std::conditional_t<std::is_class_v<Word>, Word, __uint128_t>;
        const std::int64_t unit = std::int64_t{1} << early_.limb_bits;
        Sum sum = 0;
        for (std::size_t k = early_.limbs; k-- > 0;) sum = sum * unit + limbs[k];
        if constexpr (std::is_class_v<Word>) {
            return wrap(sum, bits);
        } else {
            return static_cast<Word>(sum << (128 - bits)) >> (128 - bits);
        }
    }

    Word combed(Word v) {
        for (int j = cic_.stages; j < 2 * cic_.stages; ++j) {
            const Word in = shift_rounded(v, cic_.pruning[j] - cic_.pruning[j - 1], cic_.pruning_rounding);
            v = wrap<Word>(in - std::exchange(delayed_[oldest_], in), cic_.stage_bits(j));
            if (++oldest_ == delayed_.size()) oldest_ = 0;
        }
        return v;
    }

    InLimbs early_;
    CicDesign cic_;
    Meter meter_;
    Steps<Word> steps_;
    std::size_t in_channels_;
    std::size_t channels_;
    std::size_t slice_;
    std::vector<std::int64_t> limbs_;
    std::vector<Word> delayed_;  ///< The inputs of every comb, in the order in which they come.
    std::size_t oldest_ = 0;
};

}  // namespace

KernelPointer with_ending(InLimbs early, int input_channels, const CicDesign& cic, const Meter& meter) {
    if (!early.kernel) return nullptr;
    if (std::max(cic.accumulator_bits + 2, word_bits(result_bits(cic), cic.output_steps)) <= 128)
        return std::make_unique<LimbEnding<__int128_t>>(std::move(early), input_channels, cic, meter);
    return std::make_unique<LimbEnding<WidestWord>>(std::move(early), input_channels, cic, meter);
}

}  // namespace qddc
