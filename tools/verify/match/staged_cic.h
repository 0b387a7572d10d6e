#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "stage/rounding.h"
#include "verify/match/opening.h"

namespace qddc {

/// How a CIC is pruned. Entries past its 2N stages repeat the last.
struct Pruning {
    std::array<std::uint8_t, 24> lost{};
    Rounding rounding = Rounding::floor;
};

/// A CIC that takes a whole record through one stage at a time, and keeps what the stages gave. Prunings that begin
/// alike therefore share their work, which the scalar definition cannot do. It only proposes: the definition confirms.
///
/// `Word` is a signed type two bits wider than the accumulator, and `Modular` its unsigned twin.
template <class Word, class Modular>
class StagedCic {
public:
    /// For the first `outputs` outputs, whose triggers `input` must reach.
    StagedCic(const CicDesign& cic, const Signal& input, std::size_t outputs)
        : cic_(cic), channels_(static_cast<std::size_t>(cic.input.channels())), signals_(2 * cic.stages + 1) {
        const std::int64_t trigger = std::max<std::int64_t>(cic.offset, 0);
        phase_ = static_cast<std::size_t>(trigger % cic.decimation);
        withheld_ = static_cast<std::size_t>(trigger / cic.decimation);
        const std::size_t samples = static_cast<std::size_t>(trigger) + (outputs - 1) * cic.decimation + 1;
        const auto delay = static_cast<std::size_t>(trigger - cic.offset);
        signals_[0].resize(samples * channels_);
        for (std::size_t k = delay * channels_; k < signals_[0].size(); ++k) {
            signals_[0][k] = static_cast<Modular>(part(input[k / channels_ - delay], static_cast<int>(k % channels_)));
        }
    }

    /// Runs the stages that this pruning changes. Returns how many values they worked out.
    std::size_t run(const Pruning& pruning) {
        std::size_t stage = 0;
        const bool rounds_alike = pruning.rounding == done_.rounding;
        while (stage < stages_done_ && pruning.lost[stage] == done_.lost[stage] &&
               (rounds_alike || pruning.lost[stage] == 0))
            ++stage;
        done_ = pruning;
        stages_done_ = signals_.size() - 1;
        std::size_t work = 0;
        for (; stage < stages_done_; ++stage) work += run_stage(stage);
        return work;
    }

    /// The last comb's value for an output, I and Q interleaved, in the units of the input and modulo the Word.
    Modular result(std::size_t value) const {
        return signals_.back()[withheld_ * channels_ + value] << done_.lost.back();
    }

    /// Such a value, or a difference of two, as the accumulator holds it.
    Word held(Modular value) const { return sign_extended(value, cic_.accumulator_bits); }

private:
    static Word sign_extended(Modular value, int bits) {
        const int spare = static_cast<int>(8 * sizeof(Word)) - bits;
        return static_cast<Word>(value << spare) >> spare;
    }

    std::size_t run_stage(std::size_t stage) {
        const int before = stage == 0 ? 0 : done_.lost[stage - 1];
        const int drop = done_.lost[stage] - before;
        if (drop == 0 || done_.rounding == Rounding::floor) {
            return filter(stage, [drop](Modular v) { return v >> drop; });
        }
        const int bits = stage == 0 ? cic_.input.bits : cic_.accumulator_bits - before;
        return 6 * filter(stage, [=, rounding = done_.rounding](Modular v) {
                   return static_cast<Modular>(shift_rounded(sign_extended(v, bits), drop, rounding));
               });
    }

    template <class Prune>
    std::size_t filter(std::size_t stage, Prune prune) {
        const std::vector<Modular>& in = signals_[stage];
        std::vector<Modular>& out = signals_[stage + 1];
        const std::size_t channels = channels_;
        if (stage < static_cast<std::size_t>(cic_.stages)) {
            const std::size_t size = in.size();
            out.resize(size);
            for (std::size_t channel = 0; channel < channels; ++channel) {
                Modular sum = 0;
                for (std::size_t k = channel; k < size; k += channels) out[k] = sum += prune(in[k]);
            }
            return size;
        }
        const bool decimates = stage == static_cast<std::size_t>(cic_.stages);
        const std::size_t first = decimates ? phase_ * channels : 0;
        const std::size_t step = (decimates ? cic_.decimation : 1) * channels;
        const std::size_t size = (in.size() - first + step - 1) / step * channels;
        out.resize(size);
        for (std::size_t channel = 0; channel < channels; ++channel) {
            for (std::size_t k = channel, from = first + channel; k < size; k += channels, from += step)
                out[k] = prune(in[from]);
        }
        const std::size_t delay = cic_.differential_delay * channels;
        for (std::size_t k = size; k-- > delay;) out[k] -= out[k - delay];
        return 2 * size;
    }

    CicDesign cic_;
    std::size_t channels_;
    std::size_t phase_ = 0;
    std::size_t withheld_ = 0;
    std::vector<std::vector<Modular>> signals_;  ///< The input of each stage, and then the last one's output.
    Pruning done_;
    std::size_t stages_done_ = 0;
};

}  // namespace qddc
