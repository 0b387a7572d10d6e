#pragma once

#include <qddc/design.h>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

namespace qddc {

/// A rounding rule without branches: add these, and then clear or shift out the low bits.
struct RoundingBias {
    /// For dropping `bits` bits, from 0 to 63.
    RoundingBias(Rounding rounding, int bits);

    std::uint64_t always = 0;
    std::uint64_t if_negative = 0;
    std::uint64_t if_odd = 0;  ///< If the lowest bit that stays is set.
};

/// Takes a block's results through its output steps, in place.
class OutputStage {
public:
    virtual ~OutputStage() = default;
    virtual void apply(std::int64_t* values, std::size_t count) const = 0;
};

/// For results of at most `value_bits` signed bits.
std::unique_ptr<OutputStage> make_output_stage(int value_bits, const std::vector<OutputStep>& steps);

/// The same by the scalar definition, for steps whose products pass 64 bits.
std::unique_ptr<OutputStage> make_wide_output_stage(int value_bits, const std::vector<OutputStep>& steps);

}  // namespace qddc
