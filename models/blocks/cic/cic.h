#pragma once

#include <qddc/cic_design.h>

#include "stage/kind.h"

namespace qddc {

struct Range;

const Kind& cic_kind();

inline constexpr int max_accumulator_bits = 256;

/// N integrators and N combs, with a change of rate between them, on I and Q separately.
class CicStage final : public Stage {
public:
    explicit CicStage(CicDesign cic);

    const CicDesign design;

    std::unique_ptr<Block> block(const Meter& meter) const override;
    KernelPointer kernel(const Meter& meter) const override;
    Knobs knobs() const override;
    Bounds bounds(const SignalRange& input) const override;
    Response response() const override;
    Flow hardware(Netlist& net, const Flow& tokens) const override;
    bool can_subtract() const override { return design.pruning.front() == 0; }
    std::vector<Site> sites() const override;
    Neighbours neighbours(const SignalRange& input) const override;
    std::vector<Change> fixed_keys() const override;
    Figures figures() const override;
    std::vector<Warning> warnings() const override;
};

/// The Block of a CIC that decimates.
class CicDecimator : public Block {
public:
    /// Applies after the next output, and the widths stay as designed. With `restart`, the filter is then cleared and
    /// starts as at power-up, with its offset moved by the change; before the first sample, that happens at once.
    virtual void set_decimation(int decimation, bool restart) = 0;
};

inline Rate rate_of(const CicDesign& cic) {
    return filter_rate(std::max(cic.interpolation, 1), cic.decimation, cic.offset);
}

/// RM or LM: the length of one stage's impulse response at the high rate.
inline int boxcar_length(const CicDesign& cic) {
    return cic.decimation * std::max(cic.interpolation, 1) * cic.differential_delay;
}

/// The width of the value that the output steps see.
inline int result_bits(const CicDesign& cic) {
    return cic.accumulator_bits - cic.pruning.back();
}

/// The bit length of the gain less 1: (RM)^N for a decimator, and (LM)^N / L for an interpolator.
int cic_growth_bits(const CicDesign& cic);

/// The low bits that each of the 2N stages may lose in all, so that together they add no more noise than cutting
/// `discarded_bits` from the output does (Hogenauer, 1981). All zeros if nothing is discarded.
std::vector<int> hogenauer_pruning(const CicDesign& cic, int discarded_bits);

/// What the filter makes of a signal if it is not pruned, start-up included.
Range cic_exact_range(const CicDesign& cic, const SignalRange& input);

/// The narrowest accumulator that no such signal can wrap with this pruning.
int safe_accumulator_bits(const CicDesign& cic, const SignalRange& input);

/// The same for any input of its format.
int safe_accumulator_bits(const CicDesign& cic);

std::string pruning_text(const std::vector<int>& pruning);

}  // namespace qddc
