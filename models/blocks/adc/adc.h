#pragma once

#include <qddc/adc_design.h>

#include "stage/stage.h"
#include "text/field.h"

namespace qddc {

inline const Words coding_names = {"twos_complement", "offset_binary", "unsigned", "bipolar"};

inline std::string_view name_of(Coding v) {
    return coding_names[static_cast<std::size_t>(v)];
}

AdcDesign read_adc(const Field& table);

/// What is unwise in an ADC whose spectrum is later moved by `shift_hz`, so that a band lies around DC.
std::vector<Warning> adc_warnings(const AdcDesign& adc, double shift_hz, double bandwidth_hz);

/// The start of every chain. Its input is codes, and its arithmetic only decodes them.
class AdcStage final : public Stage {
public:
    AdcStage(AdcDesign adc, int token_lanes);

    const AdcDesign design;

    std::unique_ptr<Block> block(const Meter& meter) const override;
    KernelPointer kernel(const Meter& meter) const override;
    Bounds bounds(const SignalRange& input) const override;
    Response response() const override;
    Flow hardware(Netlist& net, const Flow& tokens) const override;
    Neighbours neighbours(const SignalRange& input) const override;
    std::vector<Change> fixed_keys() const override { return {}; }
    Figures figures() const override;
};

}  // namespace qddc
