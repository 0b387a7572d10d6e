#include "stage/knobs.h"

#include <qddc/error.h>

#include "stage/kernels/kernel.h"

namespace qddc {

void Turn::apply(Knobs& knobs) const {
    switch (knob) {
        case Knob::phase_step: knobs.phase->step = knobs.phase->within_turn(value); break;
        case Knob::phase_offset: knobs.phase->offset = knobs.phase->within_turn(value); break;
        case Knob::multiply: knobs.steps[step].multiply = value; break;
        case Knob::shift: knobs.steps[step].shift = static_cast<int>(value); break;
    }
}

std::int64_t Turn::value_in(const Knobs& knobs) const {
    if (!is_of_phase()) return knob == Knob::multiply ? knobs.steps[step].multiply : knobs.steps[step].shift;
    return static_cast<std::int64_t>(knob == Knob::phase_step ? knobs.phase->step : knobs.phase->offset);
}

void Block::adopt(const Knobs& /*knobs*/) {
    throw Error("a fault in qddc: a block has knobs, but cannot adopt them");
}

void Kernel::adopt(const Knobs& /*knobs*/) {
    throw Error("a fault in qddc: the kernel \"" + name() + "\" cannot adopt its block's knobs");
}

}  // namespace qddc
