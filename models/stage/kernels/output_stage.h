#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <type_traits>
#include <vector>

#include "stage/block.h"
#include "stage/kernels/words.h"

namespace qddc {

/// A rounding rule without branches: add these, and then clear or shift out the low bits.
struct RoundingBias {
    /// For dropping `bits` bits, from 0 to 63.
    RoundingBias(Rounding rounding, int bits);

    /// v without those bits, rounded. A 64-bit Word must have room for the carry, and a 32-bit one keep two bits.
    template <class Word>
    Word shift(Word v, int bits) const {
        using Bits = std::make_unsigned_t<Word>;
        constexpr int top = std::numeric_limits<Word>::digits;
        const auto u = static_cast<Bits>(v);
        const Bits added = static_cast<Bits>(always) + (-(u >> top) & static_cast<Bits>(if_negative)) +
                           (-(u >> bits & 1) & static_cast<Bits>(if_odd));
        if constexpr (sizeof(Word) == 4) {
            return (v >> bits) + static_cast<Word>(((u & ((Bits{1} << bits) - 1)) + added) >> bits);
        } else {
            // Shifting as offset binary needs no arithmetic shift, which AVX2 lacks for 64 bits.
            constexpr Bits sign = Bits{1} << top;
            return static_cast<Word>(((u + added + sign) >> bits) - (sign >> bits));
        }
    }

    std::uint64_t always = 0;
    std::uint64_t if_negative = 0;
    std::uint64_t if_odd = 0;  ///< If the lowest bit that stays is set.
};

/// Takes a block's results through its output steps.
class OutputStage {
public:
    virtual ~OutputStage() = default;

    /// The words in which it takes the results.
    virtual int word_bits() const = 0;

    /// `count` values, which are whole samples. It may overwrite `sums`, which must not overlap `out`.
    virtual void apply(OutputWords sums, std::size_t count, OutputWords out) = 0;

    /// Only for steps that feed their error back. Others have no state, and need a new OutputStage.
    virtual void adopt(const Knobs& /*knobs*/) {}
    virtual void reset() {}
};

/// Whether the steps leave every value of `value_bits` signed bits as it is.
bool change_nothing(int value_bits, const std::vector<OutputStep>& steps);

/// Whether they can be done in 32-bit words.
bool suit_32_bits(int value_bits, const std::vector<OutputStep>& steps);

/// For results of at most `value_bits` signed bits. With `coarse_bits`, those can also be had in 32-bit words, as
/// Kernel::coarse_bits() says.
std::unique_ptr<OutputStage> make_output_stage(int value_bits, std::vector<OutputStep> steps, int channels,
                                               const Meter& meter, std::optional<int> coarse_bits);

/// The same by the definition, for steps that feed their error back or whose products pass 64 bits.
std::unique_ptr<OutputStage> make_scalar_output_stage(int value_bits, const std::vector<OutputStep>& steps,
                                                      int channels, const Meter& meter);

}  // namespace qddc
