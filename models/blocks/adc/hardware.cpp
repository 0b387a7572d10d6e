#include "blocks/adc/adc.h"
#include "stage/flow.h"

namespace qddc {

Flow AdcStage::hardware(Netlist& /*net*/, const Flow& /*tokens*/) const {
    throw Error(name + ".kind: there is no Verilog for this kind");
}

}  // namespace qddc
