#include "blocks/fir/fir.h"
#include "stage/flow.h"

namespace qddc {

Flow FirStage::hardware(Netlist& /*net*/, const Flow& /*tokens*/) const {
    throw Error(name + ".kind: there is no Verilog for this kind");
}

int FirStage::cycles_per_turn(const Flow& /*tokens*/) const {
    return 1;
}

}  // namespace qddc
