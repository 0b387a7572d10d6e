#pragma once

#include <qddc/fir_design.h>

#include "stage/kind.h"

namespace qddc {

struct Range;

const Kind& fir_kind();

inline const Words structure_names = {"direct", "folded"};

/// A sum of products of the latest inputs, with any rational change of rate, on I and Q separately.
class FirStage final : public Stage {
public:
    explicit FirStage(FirDesign fir, std::vector<Warning> guesses = {});

    const FirDesign design;

    std::unique_ptr<Block> block(const Meter& meter) const override;
    KernelPointer kernel(const Meter& meter) const override;
    Knobs knobs() const override { return {design.output_steps, design.sum_bits}; }
    Bounds bounds(const SignalRange& input) const override;
    Response response() const override;
    Flow hardware(Netlist& net, const Flow& tokens) const override;
    int cycles_per_turn(const Flow& tokens) const override;
    bool can_subtract() const override { return design.product_steps.empty() && design.tree.empty(); }
    std::string faster() const override;
    double multiplies_per_output() const override;
    std::vector<Site> sites() const override;
    Neighbours neighbours(const SignalRange& input) const override;
    std::vector<Change> fixed_keys() const override;
    Figures figures() const override;
    std::vector<Warning> warnings() const override { return guesses_; }

private:
    std::vector<Warning> guesses_;  ///< What was assumed in reading the file of its coefficients.
};

inline Rate rate_of(const FirDesign& fir) {
    return filter_rate(fir.interpolation, fir.decimation, fir.offset());
}

/// Whether its sum is that of exact products, however the hardware arranges them.
inline bool is_linear(const FirDesign& fir) {
    return fir.product_steps.empty() && fir.tree.empty();
}

/// The nodes whose sum is the FIR's: its tree, or a node for each product that is not 0, whose first step multiplies.
std::vector<FirNode> nodes_of(const FirDesign& fir);

/// The factor of each tap in the sum, rounding aside.
std::vector<double> effective_taps(const FirDesign& fir);

/// The products of one output on one rail whose coefficient is not 0 or a power of two, stuffed zeros included.
int true_products(const FirDesign& fir);

/// The products that the hardware makes for each input of one stream, on both rails together.
int products_per_input(const FirDesign& fir);

/// The fewest two's-complement bits that hold every coefficient.
int coefficient_bits(const FirDesign& fir);

/// The range of the sum, and the bits of the widest value on the way to it.
std::pair<Range, int> fir_sums(const FirDesign& fir, const Range& input);

}  // namespace qddc
