#include "blocks/adc/adc.h"
#include "blocks/cic/cic.h"
#include "blocks/cordic/cordic.h"
#include "blocks/dc_blocker/dc_blocker.h"
#include "blocks/fir/fir.h"
#include "blocks/mixer/mixer.h"
#include "blocks/scale/scale.h"
#include "stage/circuit.h"

namespace qddc {

Circuit circuit_of(const AdcStage& stage, const Stage* next);
Circuit circuit_of(const CicStage& stage, const Stage* next);
Circuit circuit_of(const CordicStage& stage, const Stage* next);
Circuit circuit_of(const DcBlockerStage& stage, const Stage* next);
Circuit circuit_of(const FirStage& stage, const Stage* next);
Circuit circuit_of(const MixerStage& stage, const Stage* next);
Circuit circuit_of(const ScaleStage& stage, const Stage* next);

Circuit circuit_of(const Stage& stage, const Stage* next) {
    if (const auto* s = dynamic_cast<const AdcStage*>(&stage)) return circuit_of(*s, next);
    if (const auto* s = dynamic_cast<const CicStage*>(&stage)) return circuit_of(*s, next);
    if (const auto* s = dynamic_cast<const CordicStage*>(&stage)) return circuit_of(*s, next);
    if (const auto* s = dynamic_cast<const DcBlockerStage*>(&stage)) return circuit_of(*s, next);
    if (const auto* s = dynamic_cast<const FirStage*>(&stage)) return circuit_of(*s, next);
    if (const auto* s = dynamic_cast<const MixerStage*>(&stage)) return circuit_of(*s, next);
    if (const auto* s = dynamic_cast<const ScaleStage*>(&stage)) return circuit_of(*s, next);
    return Circuit(stage);
}

}  // namespace qddc
