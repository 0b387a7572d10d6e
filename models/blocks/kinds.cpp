#include "blocks/kinds.h"

#include <algorithm>

#include "blocks/cic/cic.h"
#include "blocks/cordic/cordic.h"
#include "blocks/dc_blocker/dc_blocker.h"
#include "blocks/fir/fir.h"
#include "blocks/mixer/mixer.h"
#include "blocks/scale/scale.h"

namespace qddc {

const std::vector<const Kind*>& kinds() {
    // clang-format off
    static const std::vector<const Kind*> all = {
        &mixer_kind(),
        &cordic_kind(),
        &cic_kind(),
        &fir_kind(),
        &scale_kind(),
        &dc_blocker_kind(),
    };
    // clang-format on
    return all;
}

const Kind* find_kind(std::string_view name) {
    const auto found =
        std::find_if(kinds().begin(), kinds().end(), [&](const Kind* kind) { return kind->name == name; });
    return found == kinds().end() ? nullptr : *found;
}

Words kind_names() {
    Words names;
    for (const Kind* kind : kinds()) names.push_back(kind->name);
    return names;
}

}  // namespace qddc
