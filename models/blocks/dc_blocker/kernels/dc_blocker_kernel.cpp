#include "blocks/dc_blocker/dc_blocker.h"
#include "stage/kernels/kernel.h"
#include "stage/kernels/quick_step.h"

namespace qddc {
namespace {

/// The loop of a DC blocker that has one feedback step, and whose sums fit 64 bits. I and Q go side by side.
class DcBlockerKernel final : public Kernel {
public:
    DcBlockerKernel(const DcBlockerDesign& blocker, int channels, const Meter& meter)
        : channels_(channels),
          meter_{meter.overflows},
          accumulator_{1, 0, Rounding::floor, blocker.accumulator_bits, Overflow::wrap},
          feedback_(blocker.feedback_steps[0]),
          steps_(blocker.output_steps),
          history_((blocker.delay + 1) * channels_),
          sums_(history_ + slice * channels_) {}

    std::size_t process(InputWords in, std::size_t samples, OutputWords out) override {
        const OutputStep& last = steps_.list().back();
        const bool only_fits = steps_.list().size() == 1 && are_plain(steps_.list()) && last.multiply == 1 &&
                               last.shift == 0 && steps_.fit_a_word();
        const bool is_simple = QuickStep(feedback_, nullptr).is_simple();
        const bool is_usual = only_fits && last.bits > 0 && history_ == channels_ && only_shifts(feedback_);
        for (std::size_t done = 0; done < samples * channels_; done += slice * channels_) {
            const std::size_t count = std::min(slice * channels_, samples * channels_ - done);
            copy_values(in + done, count, values_.data());
            if (is_usual && (channels_ == 2 ? loop_without_fits<2>(count) : loop_without_fits<1>(count))) {
                copy_values(results_.data(), count, out + done);
                continue;
            }
            with_constant(is_simple, [&](auto simple) {
                with_constant(feedback_.error_feedback, [&](auto feeds) {
                    channels_ == 2 ? choose_loop<simple, feeds, 2>(count, only_fits)
                                   : choose_loop<simple, feeds, 1>(count, only_fits);
                });
            });
            std::copy(&sums_[count], &sums_[count] + history_, sums_.begin());
            copy_values(values_.data(), count, out + done);
        }
        return samples;
    }

    int least_word_bits() const override { return 16; }
    void adopt(const Knobs& knobs) override { steps_.adopt(knobs); }

    void reset() override {
        std::fill(sums_.begin(), sums_.end(), 0);
        errors_ = {};
        steps_.reset();
    }

    std::string name() const override { return "64-bit loop"; }

private:
    static constexpr std::size_t slice = 512;

    static bool only_shifts(const OutputStep& step) {
        if (step.multiply != 1 || step.add != 0 || step.shift <= 0 || step.bits > 0 || step.error_feedback)
            return false;
        const RoundingBias bias(step.rounding, step.shift);
        return bias.if_negative == 0 && bias.if_odd <= 1;
    }

    /// For a loop with no delay whose feedback only shifts, which is stable. If it turns out that some value needed a
    /// fit, it leaves the state alone and returns false.
    template <std::size_t channels>
    [[gnu::noinline]] bool loop_without_fits(std::size_t count) {
        const int shift = feedback_.shift;
        const RoundingBias bias(feedback_.rounding, shift);
        const auto always = static_cast<std::int64_t>(bias.always);
        const auto odd = static_cast<std::int64_t>(bias.if_odd);
        const OutputStep& last = steps_.list()[0];
        const auto lowest_sum = lowest_value<std::int64_t>(accumulator_.bits);
        std::int64_t sums[channels];
        std::copy_n(sums_.begin(), channels, sums);
        std::uint64_t sums_seen = 0;
        for (std::size_t k = 0; k < count; k += channels) {
            for (std::size_t rail = 0; rail < channels; ++rail) {
                const std::int64_t estimate = (sums[rail] + always + (sums[rail] >> shift & odd)) >> shift;
                sums[rail] += results_[k + rail] = values_[k + rail] - estimate;
                sums_seen |= static_cast<std::uint64_t>(sums[rail] - lowest_sum);
            }
        }
        const auto lowest = static_cast<std::uint64_t>(lowest_value<std::int64_t>(last.bits, last.is_signed));
        std::uint64_t results_seen = 0;
        for (std::size_t k = 0; k < count; ++k) results_seen |= static_cast<std::uint64_t>(results_[k]) - lowest;
        if ((sums_seen >> accumulator_.bits | results_seen >> last.bits) != 0) return false;
        std::copy_n(sums, channels, sums_.begin());
        return true;
    }

    /// A test that the processor can guess keeps a fit out of the loop's path.
    auto fit_into(const OutputStep& step) const {
        const std::uint64_t lowest = step.bits == 0 ? 0 : lowest_value<std::int64_t>(step.bits, step.is_signed);
        const std::uint64_t span = step.bits == 0 ? UINT64_MAX : (std::uint64_t{1} << step.bits) - 1;
        return [=, &step, &meter = meter_](std::int64_t v, std::size_t /*rail*/) {
            return __builtin_expect(static_cast<std::uint64_t>(v) - lowest <= span, 1) ? v : misfit(v, step, meter);
        };
    }

    template <bool simple, bool feeds, std::size_t channels>
    void choose_loop(std::size_t count, bool only_fits) {
        const auto any_steps = [&](std::int64_t v, std::size_t rail) {
            return steps_.output(v, static_cast<int>(rail), meter_);
        };
        if (!only_fits) return loop<simple, feeds, channels, true>(count, any_steps);
        const auto only_fit = fit_into(steps_.list()[0]);
        history_ > channels ? loop<simple, feeds, channels, true>(count, only_fit)
                            : loop<simple, feeds, channels, false>(count, only_fit);
    }

    [[gnu::noinline, gnu::cold]] static std::int64_t misfit(std::int64_t v, const OutputStep& step,
                                                            const Meter& meter) {
        return counted_fit(v, step, meter);
    }

    template <bool simple, bool feeds, std::size_t channels, bool delays, class Output>
    [[gnu::noinline]] void loop(std::size_t count, const Output output) {
        const QuickStep feedback(feedback_, meter_.overflows);
        const auto hold = fit_into(accumulator_);
        std::int64_t* const values = values_.data();
        const std::int64_t* const oldest = sums_.data();
        std::int64_t* const newest = &sums_[history_];
        std::int64_t sums[channels];
        auto errors = errors_;
        std::copy_n(newest - channels, channels, sums);
        for (std::size_t k = 0; k < count; k += channels) {
            for (std::size_t rail = 0; rail < channels; ++rail) {
                const std::int64_t estimate =
                    feedback.apply<simple, feeds>(delays ? oldest[k + rail] : sums[rail], errors[rail]);
                values[k + rail] = output(values[k + rail] - estimate, rail);
                newest[k + rail] = sums[rail] = hold(sums[rail] + values[k + rail], rail);
            }
        }
        errors_ = errors;
    }

    std::size_t channels_;
    Meter meter_;
    OutputStep accumulator_;
    OutputStep feedback_;
    Steps<std::int64_t> steps_;
    std::size_t history_;
    std::vector<std::int64_t> sums_;  ///< The accumulator's values that the loop still needs, and then a slice's.
    std::array<std::int64_t, 2> errors_{};
    std::array<std::int64_t, 2 * slice> values_{};
    std::array<std::int64_t, 2 * slice> results_{};
};

}  // namespace

KernelPointer DcBlockerStage::kernel(const Meter& meter) const {
    if (design.feedback_steps.size() != 1 || loop_bits(*this) > 64) return nullptr;
    return std::make_unique<DcBlockerKernel>(design, input.channels(), meter);
}

}  // namespace qddc
