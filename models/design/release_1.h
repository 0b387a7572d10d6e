#pragma once

#include <qddc/design.h>

#include "text/field.h"

// What keeps the interfaces of release 1.0, whose one chain was a mixer, a CIC and a FIR.

namespace qddc {

/// The chain of a design that has no key `chain` is those of these that have a table. Reports always have their keys.
inline const Words first_chain = {"mixer", "cic", "fir"};

/// Sets the design's NamedBlocks from its stages.
void name_blocks(Design& design);

/// The design with stages that follow its `adc` and its NamedBlocks, which a program may have changed by hand.
Design following_named_blocks(Design design);

/// Whether release 1.0 reads this design file.
bool is_first_format(const Setting& top);

}  // namespace qddc
