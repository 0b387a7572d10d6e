#include "blocks/mixer/mixer.h"
#include "stage/flow.h"

namespace qddc {

Flow MixerStage::hardware(Netlist& /*net*/, const Flow& /*tokens*/) const {
    throw Error(name + ".kind: there is no Verilog for this kind");
}

}  // namespace qddc
