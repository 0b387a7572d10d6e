#include "blocks/dc_blocker/dc_blocker.h"
#include "stage/flow.h"

namespace qddc {

Flow DcBlockerStage::hardware(Netlist& /*net*/, const Flow& /*tokens*/) const {
    throw Error(name + ".kind: there is no Verilog for this kind");
}

}  // namespace qddc
