#pragma once

#include <array>
#include <optional>

#include "stage/kind.h"

namespace qddc {

struct Range;

const Kind& scale_kind();

/// I' = a * I + b * Q and Q' = c * I + d * Q.
struct IqMatrix {
    std::int64_t a = 1;
    std::int64_t b = 0;
    std::int64_t c = 0;
    std::int64_t d = 1;
};

struct ScaleDesign {
    std::optional<IqMatrix> matrix;
    int value_bits = 0;  ///< The width of what the steps see.
    std::vector<OutputStep> output_steps;
};

/// Output steps on their own, after a matrix that balances I against Q if there is one.
class ScaleStage final : public Stage {
public:
    explicit ScaleStage(ScaleDesign scale) : design(std::move(scale)) {}

    const ScaleDesign design;

    std::unique_ptr<Block> block(const Meter& meter) const override;
    KernelPointer kernel(const Meter& meter) const override;
    Knobs knobs() const override { return {design.output_steps, design.value_bits}; }
    Bounds bounds(const SignalRange& input) const override;
    Response response() const override;
    Flow hardware(Netlist& net, const Flow& tokens) const override;
    std::vector<Site> sites() const override { return with_output_sites({}, design.output_steps); }
    Neighbours neighbours(const SignalRange& input) const override;
    std::vector<Change> fixed_keys() const override;
    Figures figures() const override;
};

/// What the steps can see, for inputs in `input`.
Range scale_values(const ScaleDesign& scale, const Range& input);

}  // namespace qddc
