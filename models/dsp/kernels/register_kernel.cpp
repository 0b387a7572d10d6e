#include "dsp/kernels/output_stage.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/kernels/register_kernel.cpp"
#include <hwy/foreach_target.h>

#include "dsp/kernels/vector_ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace qddc::HWY_NAMESPACE {
#if QDDC_HAS_BLOCKS
namespace {

// Pruning is not linear, so this kernel keeps the hardware's registers, with I and Q side by side in one vector. A
// register keeps the input's scale: pruning only clears its low bits, and its bits above the accumulator are ignored.

using PairTag = hn::FixedTag<std::int64_t, 2>;
using Pair = hn::Vec<PairTag>;
using ValueTag = hn::FixedTag<std::int32_t, 4>;

constexpr std::size_t max_stages = 12;
constexpr std::size_t max_delay = 8;

/// The pruning at one stage's input.
struct Pruner {
    Pruner() = default;
    Pruner(const CicDesign& cic, std::size_t stage) {
        const int before = stage == 0 ? 0 : cic.pruning[stage - 1];
        const RoundingBias bias(cic.pruning_rounding, cic.pruning[stage] - before);
        always = both(bias.always << before);
        if_negative = both(bias.if_negative << before);
        if_odd = both(bias.if_odd << before);
        sign_bit = both(std::uint64_t{1} << (cic.accumulator_bits - 1));
        odd_bit = both(std::uint64_t{1} << cic.pruning[stage]);
        kept = both(~std::uint64_t{0} << cic.pruning[stage]);
    }

    template <bool floors>
    HWY_INLINE Pair prune(Pair v) const {
        if constexpr (!floors) {
            v += always + hn::IfThenElseZero(hn::TestBit(v, sign_bit), if_negative) +
                 hn::IfThenElseZero(hn::TestBit(v, odd_bit), if_odd);
        }
        return v & kept;
    }

    static Pair both(std::uint64_t bits) { return hn::Set(PairTag(), static_cast<std::int64_t>(bits)); }

    Pair always, if_negative, if_odd, sign_bit, odd_bit, kept;
};

class RegisterKernel final : public KernelOf<RegisterKernel> {
public:
    RegisterKernel(const Routing& routing, const CicDesign& cic)
        : cic_(cic),
          stager_(routing),
          in_channels_(routing.input.channels()),
          out_channels_(cic.input.channels()),
          output_(make_output_stage(cic.stage_bits(2 * cic.stages - 1), cic.output_steps)) {
        for (std::size_t stage = 0; stage < cic.pruning.size(); ++stage) pruners_[stage] = Pruner(cic, stage);
        for (std::size_t value = 0; value < phases * in_channels_; ++value) {
            const std::size_t channel = routing.routes[value].channel;
            factors_[value / in_channels_][2 * channel] = routing.factor(value);
            orders_[value / in_channels_][2 * channel] =
                static_cast<std::int32_t>(0x03020100 + 0x04040404 * (value % in_channels_));
        }
        const bool floors = cic.pruning_rounding == Rounding::floor || cic.pruning.back() == 0;
        filter_ = in_channels_ == 2 ? choose_filter<true>(floors) : choose_filter<false>(floors);
        reset();
    }

    template <class Value>
    std::size_t run(const Value* in, std::size_t samples, std::int64_t* out) {
        std::size_t outputs = 0;
        for (std::size_t done = 0; done < samples; done += slice) {
            const std::size_t count = std::min(slice, samples - done);
            stager_.copy(in + done * in_channels_, count * in_channels_, phase_ * in_channels_, staging_);
            const std::size_t made = (this->*filter_)(count);
            if (made > 0) write(made, out + outputs * out_channels_);
            outputs += made;
        }
        return outputs;
    }

    void reset() override {
        for (auto& integrator : integrators_) integrator = hn::Zero(PairTag());
        for (auto& inputs : delayed_) std::fill_n(inputs, max_stages, hn::Zero(PairTag()));
        until_output_ = static_cast<std::size_t>(cic_.offset) + 1;
        phase_ = oldest_ = 0;
    }

    std::string name() const override { return "register pairs"; }

private:
    static constexpr std::size_t phases = 4;
    static constexpr std::size_t slice = 1024;
    using Filter = std::size_t (RegisterKernel::*)(std::size_t);

    template <bool complex>
    Filter choose_filter(bool floors) const {
        constexpr Filter unrolled[] = {
            &RegisterKernel::filter<complex, true, 1>, &RegisterKernel::filter<complex, true, 2>,
            &RegisterKernel::filter<complex, true, 3>, &RegisterKernel::filter<complex, true, 4>,
            &RegisterKernel::filter<complex, true, 5>, &RegisterKernel::filter<complex, true, 6>};
        if (!floors) return &RegisterKernel::filter<complex, false, 0>;
        return cic_.stages <= 6 ? unrolled[cic_.stages - 1] : &RegisterKernel::filter<complex, true, 0>;
    }

    /// The mixer: one multiply by -1, 0 or 1 routes, negates and widens a sample.
    template <bool complex>
    HWY_INLINE Pair mixed(const std::int32_t* sample, std::size_t phase) const {
        const ValueTag tag;
        const auto values = complex ? hn::TableLookupBytes(hn::LoadU(tag, sample), hn::Load(tag, orders_[phase]))
                                    : hn::Set(tag, *sample);
        return hn::MulEven(values, hn::Load(tag, factors_[phase]));
    }

    /// Takes the staged samples into results_. `known_stages` is N, or 0 for a loop that is not unrolled.
    template <bool complex, bool floors, std::size_t known_stages>
    std::size_t filter(std::size_t samples) {
        const std::size_t stages = known_stages > 0 ? known_stages : static_cast<std::size_t>(cic_.stages);
        Pair sums[known_stages > 0 ? known_stages : max_stages];
        for (std::size_t j = 0; j < stages; ++j) sums[j] = integrators_[j];
        const std::int32_t* next = staging_;
        std::size_t phase = phase_;
        std::size_t outputs = 0;
        while (samples > 0) {
            const std::size_t stretch = std::min(samples, until_output_);
#pragma GCC unroll 2
            for (const std::size_t end = phase + stretch; phase != end; ++phase, next += complex ? 2 : 1) {
                Pair v = mixed<complex>(next, phase % phases);
                for (std::size_t j = 0; j < stages; ++j) v = sums[j] += pruners_[j].prune<floors>(v);
            }
            samples -= stretch;
            if ((until_output_ -= stretch) > 0) break;
            until_output_ = static_cast<std::size_t>(cic_.decimation);
            Pair v = sums[stages - 1];
            Pair* delayed = delayed_[oldest_];
            for (std::size_t j = 0; j < stages; ++j) {
                const Pair in = pruners_[stages + j].prune<floors>(v);
                v = in - delayed[j];
                delayed[j] = in;
            }
            if (++oldest_ == static_cast<std::size_t>(cic_.differential_delay)) oldest_ = 0;
            hn::StoreU(v, PairTag(), results_ + out_channels_ * outputs++);
        }
        for (std::size_t j = 0; j < stages; ++j) integrators_[j] = sums[j];
        phase_ = phase % phases;
        return outputs;
    }

    void write(std::size_t outputs, std::int64_t* out) const {
        const std::size_t count = outputs * out_channels_;
        take_bits(results_, count, cic_.pruning.back(), cic_.accumulator_bits, out);
        output_->apply(out, count);
    }

    CicDesign cic_;
    Stager<std::int32_t> stager_;
    std::size_t in_channels_;
    std::size_t out_channels_;
    std::unique_ptr<OutputStage> output_;
    Filter filter_ = nullptr;
    Pruner pruners_[2 * max_stages];
    alignas(16) std::int32_t factors_[phases][4] = {};
    alignas(16) std::int32_t orders_[phases][4] = {};

    Pair integrators_[max_stages];
    Pair delayed_[max_delay][max_stages];
    std::size_t until_output_ = 0;
    std::size_t phase_ = 0;
    std::size_t oldest_ = 0;

    HWY_ALIGN std::int32_t staging_[2 * slice + 4] = {};
    HWY_ALIGN std::int64_t results_[2 * slice + 2] = {};
};

}  // namespace

Kernel* new_register_kernel(const Routing& routing, const CicDesign& cic) {
    return new RegisterKernel(routing, cic);
}
#else
Kernel* new_register_kernel(const Routing& /*routing*/, const CicDesign& /*cic*/) {
    return nullptr;
}
#endif
}  // namespace qddc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace qddc {

HWY_EXPORT(new_register_kernel);

KernelPointer make_register_kernel(const Routing& routing, const CicDesign& cic) {
    const bool exact = routing.input.bits <= 32 && cic.input.bits <= cic.accumulator_bits && cic.accumulator_bits <= 64;
    return KernelPointer(exact ? HWY_DYNAMIC_DISPATCH(new_register_kernel)(routing, cic) : nullptr);
}

}  // namespace qddc
#endif
