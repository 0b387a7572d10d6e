#pragma once

#include "report/page.h"
#include "stage/stage.h"

#include <qddc/design.h>

// What a page shows of a design without running it.

namespace qddc {

/// A block's name, or its kind as a heading spells it if the two are the same.
std::string title_of(const Stage& stage);

/// The blocks in a row, with the rate and the width after each.
void add_diagram(Page& page, const Design& design);

/// All filters together, and the bands that fold onto the wanted one. A chain without filters adds nothing.
void add_response(Page& page, const Design& design);

}  // namespace qddc
