#include "stage/range.h"

#include "blocks/fir/fir.h"
#include "stage/step_arithmetic.h"

namespace qddc {
namespace {

/// Follows an input's range through the nodes, at each of the L positions that an input brings.
class SumWalk {
public:
    SumWalk(const FirDesign& fir, const Range& input, const std::string& block)
        : input_(hull(input, Range{})), interpolation_(fir.interpolation), block_(block) {
        if (is_linear(fir)) {
            std::vector<Range> sums(interpolation_);
            for (std::size_t k = 0; k < fir.coefficients.size(); ++k)
                sums[k % sums.size()] = sums[k % sums.size()] + fir.coefficients[k] * input_;
            for (const Range& one : sums) sum = hull(sum, one);
            return;
        }
        const auto nodes = nodes_of(fir);
        for (int phase = 0; phase < interpolation_; ++phase) {
            if (const auto one = sum_of(nodes, phase)) sum = hull(sum, *one);
        }
    }

    Range sum;
    Bounds bounds;
    int widest_bits = 0;

private:
    /// Nothing, if all their taps are stuffed zeros.
    std::optional<Range> sum_of(const std::vector<FirNode>& nodes, int phase) {
        std::optional<Range> total;
        for (const FirNode& node : nodes) {
            if (node.sum.empty() && node.tap % interpolation_ != phase) continue;
            const auto value = node.sum.empty() ? input_ : sum_of(node.sum, phase);
            if (!value) continue;
            widest_bits = std::max(widest_bits, word_bits(value->bits(), node.steps));
            if (widest_bits > 512) return std::nullopt;
            total = total.value_or(Range{}) + bounds.through(*value, node.steps, block_, "a product's step");
        }
        if (total) widest_bits = std::max(widest_bits, total->bits() + 2);
        return total;
    }

    Range input_;
    int interpolation_;
    const std::string& block_;
};

}  // namespace

std::pair<Range, int> fir_sums(const FirDesign& fir, const Range& input) {
    const std::string no_name;
    const SumWalk walk(fir, input, no_name);
    return {walk.sum, walk.widest_bits};
}

Bounds FirStage::bounds(const SignalRange& input_range) const {
    SumWalk walk(design, input_range.overall(), name);
    walk.bounds.finish(walk.sum, design.output_steps, name);
    return walk.bounds;
}

}  // namespace qddc
