#include "blocks/adc/adc.h"
#include "stage/hardware/netlist.h"

namespace qddc {

/// The converter and its latency are outside the core, which only decodes what it is offered.
Flow AdcStage::hardware(Netlist& net, const Flow& tokens) const {
    const int bits = design.code_bits();
    Flow values = tokens;
    net.section("decoded");
    values.change_each([&](const Value& code) {
        if (design.coding != Coding::offset_binary) return code.cut(bits, design.has_signed_codes());
        return net.part("adc_decoder")
            .set("BITS", bits)
            .in("code", code, bits, Influence::same)
            .out("out", "value", {bits});
    });
    return values;
}

}  // namespace qddc
