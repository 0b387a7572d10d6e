#include <cmath>

#include "blocks/scale/scale.h"

namespace qddc {

Response ScaleStage::response() const {
    // The matrix takes x to p * x + m * conj(x). The stronger of the two is the signal, and the other its image.
    const auto [a, b, c, d] = design.matrix.value_or(IqMatrix{});
    const double upright = std::hypot(a + d, c - b) / 2;
    const double conjugate = std::hypot(a - d, c + b) / 2;
    Response response{std::max(upright, conjugate) * steps_gain(design.output_steps)};
    response.inverts = conjugate > upright;
    return response;
}

}  // namespace qddc
