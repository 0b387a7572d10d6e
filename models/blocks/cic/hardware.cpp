#include "blocks/cic/cic.h"
#include "stage/flow.h"

namespace qddc {

Flow CicStage::hardware(Netlist& /*net*/, const Flow& /*tokens*/) const {
    throw Error(name + ".kind: there is no Verilog for this kind");
}

}  // namespace qddc
