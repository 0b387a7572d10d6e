// What the CIC's vector kernels share. Highway compiles this file once for each vector target.
#if defined(QDDC_STAGER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef QDDC_STAGER_INL_H
#undef QDDC_STAGER_INL_H
#else
#define QDDC_STAGER_INL_H
#endif

#include "blocks/adc/codes.h"
#include "blocks/cic/kernels/routing.h"
#include "stage/kernels/vector_ops-inl.h"

#if QDDC_HAS_BLOCKS
HWY_BEFORE_NAMESPACE();
namespace qddc::HWY_NAMESPACE {

/// Wraps the sums of a CIC that was worked out as one filter, as its accumulator would.
class FoldedOutput {
public:
    explicit FoldedOutput(const CicDesign& cic)
        : wrap_bits_(cic.accumulator_bits < cic.input.bits + cic_growth_bits(cic) ? cic.accumulator_bits : 0) {}

    void apply(std::int64_t* values, std::size_t count) const {
        if (wrap_bits_ > 0) wrap_all(values, count, wrap_bits_, values);
    }

private:
    int wrap_bits_;  ///< The width of an accumulator that can wrap, or 0.
};

/// Copies the input into a kernel's own memory as values of type T, decoded, and with any inexact negation done.
template <class T>
class Stager {
public:
    explicit Stager(const Routing& routing) : routing_(routing) {
        const bool negates = routing.negation != Negation::widen;
        for (std::size_t n = 0; n < negated_.size(); ++n)
            negated_[n] = negates && routing.routes[n % Routing::period].negated ? -1 : 0;
    }

    bool changes_nothing() const { return routing_.negation == Negation::widen && routing_.zero_code == 0; }

    /// `position` is that of the first value in the input, modulo the routing's period.
    template <class Value>
    void copy(const Value* HWY_RESTRICT in, std::size_t count, std::size_t position, T* HWY_RESTRICT out) const {
        const Coding coding = routing_.coding;
        if (changes_nothing()) {
            for (std::size_t k = 0; k < count; ++k) out[k] = static_cast<T>(widen(in[k], coding));
            return;
        }
        const auto zero = static_cast<T>(routing_.zero_code);
        const auto lowest = lowest_value<Sample>(routing_.input.bits);
        const auto lowest_negated = static_cast<T>(negate(lowest, routing_.input.bits, routing_.negation));
        const auto zero_negated = static_cast<T>(negate(0, routing_.input.bits, routing_.negation));
        const T* HWY_RESTRICT negated = &negated_[position % Routing::period];
        for (std::size_t done = 0; done < count; done += stretch, in += stretch, out += stretch) {
            const std::size_t length = std::min(stretch, count - done);
            for (std::size_t k = 0; k < length; ++k) {
                const auto v = static_cast<T>(static_cast<Bits>(widen(in[k], coding)) - static_cast<Bits>(zero));
                const auto plain_minus = static_cast<T>(static_cast<Bits>(zero_negated) - static_cast<Bits>(v));
                const T minus = v == static_cast<T>(lowest) ? lowest_negated : plain_minus;
                out[k] = static_cast<T>((minus & negated[k]) | (v & ~negated[k]));
            }
        }
    }

private:
    using Bits = std::make_unsigned_t<T>;
    static constexpr std::size_t stretch = 512;

    Routing routing_;
    std::array<T, stretch + Routing::period> negated_{};
};

}  // namespace qddc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
#endif
