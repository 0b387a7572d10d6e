#include <algorithm>
#include <cmath>

#include "blocks/fir/fir.h"

namespace qddc {
namespace {

bool needs_multiplier(std::int64_t factor) {
    const auto magnitude = static_cast<std::uint64_t>(std::abs(factor));
    return (magnitude & (magnitude - 1)) != 0;
}

void add_taps(const FirNode& node, double gain, std::vector<double>& taps) {
    gain *= steps_gain(node.steps);
    for (const auto& term : node.sum) add_taps(term, gain, taps);
    if (!node.sum.empty()) return;
    taps.resize(std::max<std::size_t>(taps.size(), node.tap + 1));
    taps[node.tap] += gain;
}

int multipliers_in(const std::vector<FirNode>& nodes) {
    int count = 0;
    for (const auto& node : nodes) {
        count += multipliers_in(node.sum);
        for (const auto& step : node.steps) count += needs_multiplier(step.multiply) ? 1 : 0;
    }
    return count;
}

/// The coefficients that have a product of their own.
std::size_t distinct_taps(const FirDesign& fir) {
    return fir.structure == FirStructure::folded ? (fir.coefficients.size() + 1) / 2 : fir.coefficients.size();
}

}  // namespace

std::vector<FirNode> nodes_of(const FirDesign& fir) {
    std::vector<FirNode> nodes = fir.tree;
    for (int k = 0; k < static_cast<int>(distinct_taps(fir)); ++k) {
        if (fir.coefficients[k] == 0) continue;
        FirNode& node = nodes.emplace_back(FirNode{0, {FirNode{k}}, {OutputStep{fir.coefficients[k]}}});
        const int mirror = static_cast<int>(fir.coefficients.size()) - 1 - k;
        if (fir.structure == FirStructure::folded && mirror != k) node.sum.push_back({mirror});
        node.steps.insert(node.steps.end(), fir.product_steps.begin(), fir.product_steps.end());
    }
    return nodes;
}

std::vector<double> effective_taps(const FirDesign& fir) {
    std::vector<double> taps;
    const double gain = steps_gain(fir.product_steps);
    for (const auto coefficient : fir.coefficients) taps.push_back(static_cast<double>(coefficient) * gain);
    for (const auto& node : fir.tree) add_taps(node, 1, taps);
    return taps;
}

int true_products(const FirDesign& fir) {
    const auto first = fir.coefficients.begin();
    return multipliers_in(fir.tree) +
           static_cast<int>(
               std::count_if(first, first + static_cast<std::ptrdiff_t>(distinct_taps(fir)), needs_multiplier));
}

int products_per_input(const FirDesign& fir) {
    // Only the direct form can be given other coefficients, so only it multiplies by all of them.
    const bool is_fixed = fir.structure == FirStructure::folded || !fir.tree.empty();
    return fir.input.channels() *
           ceil_ratio(is_fixed ? true_products(fir) : static_cast<int>(fir.coefficients.size()), fir.decimation);
}

int coefficient_bits(const FirDesign& fir) {
    std::int64_t most = 0;
    for (const auto coefficient : fir.coefficients) most = std::max({most, coefficient, ~coefficient});
    return 1 + ceil_log2(static_cast<std::uint64_t>(most) + 1);
}

std::string FirStage::faster() const {
    const bool shares = design.multipliers < products_per_input(design) * token_frames * input.streams;
    return shares ? "raise " + name + ".multipliers" : Stage::faster();
}

double FirStage::multiplies_per_output() const {
    return true_products(design) / static_cast<double>(design.interpolation);
}

}  // namespace qddc
