#include "stage/range.h"

#include "blocks/scale/scale.h"

namespace qddc {

Range scale_values(const ScaleDesign& scale, const Range& input) {
    const auto [a, b, c, d] = scale.matrix.value_or(IqMatrix{});
    return hull(a * input + b * input, c * input + d * input);
}

Bounds ScaleStage::bounds(const SignalRange& input_range) const {
    Bounds bounds;
    bounds.finish(scale_values(design, input_range.overall()), design.output_steps, name);
    return bounds;
}

}  // namespace qddc
