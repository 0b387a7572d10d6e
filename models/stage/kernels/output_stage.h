#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <type_traits>
#include <vector>

#include "stage/block.h"

namespace qddc {

/// A rounding rule without branches: add these, and then clear or shift out the low bits.
struct RoundingBias {
    /// For dropping `bits` bits, from 0 to 63.
    RoundingBias(Rounding rounding, int bits);

    /// v without those bits, rounded. The Word must have room for the carry.
    template <class Word>
    Word shift(Word v, int bits) const {
        using Bits = std::make_unsigned_t<Word>;
        // Shifting as offset binary needs no arithmetic shift, which AVX2 lacks for 64 bits.
        constexpr int top = std::numeric_limits<Word>::digits;
        constexpr Bits sign = Bits{1} << top;
        const auto u = static_cast<Bits>(v);
        const Bits added = static_cast<Bits>(always) + (-(u >> top) & static_cast<Bits>(if_negative)) +
                           (-(u >> bits & 1) & static_cast<Bits>(if_odd));
        return static_cast<Word>(((u + added + sign) >> bits) - (sign >> bits));
    }

    std::uint64_t always = 0;
    std::uint64_t if_negative = 0;
    std::uint64_t if_odd = 0;  ///< If the lowest bit that stays is set.
};

/// Takes a block's results through its output steps, in place.
class OutputStage {
public:
    virtual ~OutputStage() = default;
    /// `count` values, which are whole samples.
    virtual void apply(std::int64_t* values, std::size_t count) = 0;
    virtual void adopt(const Knobs& /*knobs*/) {}
    virtual void reset() {}
};

/// Whether the steps leave every value of `value_bits` signed bits as it is.
bool change_nothing(int value_bits, const std::vector<OutputStep>& steps);

/// For results of at most `value_bits` signed bits.
std::unique_ptr<OutputStage> make_output_stage(int value_bits, const std::vector<OutputStep>& steps, int channels,
                                               const Meter& meter);

/// The same by the definition, for steps that feed their error back or whose products pass 64 bits.
std::unique_ptr<OutputStage> make_scalar_output_stage(int value_bits, const std::vector<OutputStep>& steps,
                                                      int channels, const Meter& meter);

}  // namespace qddc
