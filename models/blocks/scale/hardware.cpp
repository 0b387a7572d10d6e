#include "blocks/scale/scale.h"
#include "stage/flow.h"

namespace qddc {

Flow ScaleStage::hardware(Netlist& /*net*/, const Flow& /*tokens*/) const {
    throw Error(name + ".kind: there is no Verilog for this kind");
}

}  // namespace qddc
