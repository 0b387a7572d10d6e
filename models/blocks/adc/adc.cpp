#include "blocks/adc/adc.h"

#include <fmt/core.h>

#include "blocks/adc/codes.h"
#include "stage/range.h"

namespace qddc {
namespace {

/// The ADC without its tables of flaws, which its digital side need not copy.
AdcDesign digital_side(const AdcDesign& adc) {
    return {adc.bits, adc.coding, {}, adc.timing, adc.output};
}

class Decoder final : public BlockOf<Decoder> {
public:
    explicit Decoder(const AdcDesign& adc) : adc_(digital_side(adc)) {}

    void process(Iq code, Samples& out) override { out.push_back(decoded(adc_, code)); }

private:
    AdcDesign adc_;
};

}  // namespace

std::string misfit_text(const AdcDesign& adc, Sample value) {
    if (adc.coding == Coding::bipolar) return fmt::format("{} does not fit a bipolar ADC (-1 or 1)", value);
    return fmt::format("{} does not fit a {}-bit ADC ({}..{})", value, adc.bits, adc.min_code(), adc.max_code());
}

AdcStage::AdcStage(AdcDesign adc, int token_lanes) : design(std::move(adc)) {
    name = kind = "adc";
    input = output = design.output;
    timing = design.timing;
    lanes = token_frames = token_lanes;
}

std::unique_ptr<Block> AdcStage::block(const Meter& /*meter*/) const {
    return std::make_unique<Decoder>(design);
}

Bounds AdcStage::bounds(const SignalRange& /*input*/) const {
    return {SignalRange::steady({design.min_code() - design.zero_code(), design.max_code() - design.zero_code()})};
}

Response AdcStage::response() const {
    // A one-bit loop feeds back -1 and +1, while its two codes are only 1 apart.
    return {design.modulator && design.code_bits() == 1 ? 0.5 : 1};
}

Neighbours AdcStage::neighbours(const SignalRange& /*input*/) const {
    Neighbours neighbours;
    neighbours.gross.others("coding", coding_names, name_of(design.coding));
    return neighbours;
}

Figures AdcStage::figures() const {
    Figures figures{"ADC", {fmt::format("{} bits", design.bits), std::string(name_of(design.coding))}};
    if (const auto& loop = design.modulator)
        figures.phrases.push_back(
            fmt::format("sigma-delta of order {}{}", loop->order, loop->at_quarter_rate ? " at Fs/4" : ""));
    if (lanes > 1) figures.phrases.push_back(fmt::format("{} lanes", lanes));
    return figures;
}

}  // namespace qddc
