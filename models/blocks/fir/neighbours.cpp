#include <fmt/format.h>

#include "blocks/fir/fir.h"

namespace qddc {

Neighbours FirStage::neighbours(const SignalRange& /*input*/) const {
    Neighbours neighbours;
    neighbours.subtle.around("offset", design.offset(), 1);
    if (!design.product_steps.empty())
        neighbours.subtle.others("structure", structure_names, structure_names[static_cast<int>(design.structure)]);
    neighbours.gross.around("offset", design.offset(), 128);
    neighbours.gross.around("decimation", design.decimation, 1);
    if (design.interpolation > 1) neighbours.gross.around("interpolation", design.interpolation, 1);
    const std::vector<std::int64_t> reversed(design.coefficients.rbegin(), design.coefficients.rend());
    if (reversed != design.coefficients)
        neighbours.gross.to("coefficients", fmt::format("[{}]", fmt::join(reversed, ", ")));
    return neighbours;
}

}  // namespace qddc
