#pragma once

#include <qddc/block_design.h>

#include <cstdint>
#include <vector>

namespace qddc {

enum class FirStructure { direct, folded };

/// A tap, or the exact sum of further nodes, and then some steps.
struct FirNode {
    int tap = 0;
    std::vector<FirNode> sum{};  ///< Empty for a tap.
    std::vector<OutputStep> steps{};
};

struct FirDesign {
    std::vector<std::int64_t> coefficients;  ///< Empty if there is a tree.
    int decimation = 1;
    int sum_bits = 0;                      ///< The width of the exact sum.
    int multipliers = 0;                   ///< Shared over time, if they are fewer than one token's products.
    std::vector<OutputStep> output_steps;  ///< Never empty.
    BlockTiming timing;
    SampleFormat input;
    SampleFormat output;
    int interpolation = 1;
    std::int64_t offset_from_default = 0;  ///< The key `offset` less `decimation` - 1.
    FirStructure structure = FirStructure::direct;
    std::vector<OutputStep> product_steps{};
    std::vector<FirNode> tree{};

    /// The newest position that can affect output 0.
    std::int64_t offset() const { return decimation - 1 + offset_from_default; }
};

}  // namespace qddc
