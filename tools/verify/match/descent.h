#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "stage/stage.h"
#include "verify/match/searches.h"

namespace qddc {

/// Keys that change together.
using Move = std::vector<Change>;

/// A filter's `offset`; nothing for another block.
std::optional<std::int64_t> offset_of(const Stage& stage);

/// Changes to the linear part of the first `stages` stages: offsets, a CIC's shape, and a mixer's start. If a FIR with
/// free taps follows them, it can make up for whole samples, so the last one's offset stays below its decimation.
std::vector<Move> shape_moves(const Design& design, std::size_t stages);

/// Changes to their arithmetic: widths, roundings and the like.
std::vector<Move> arithmetic_moves(const Design& design, std::size_t stages);

/// A walk from design to design, each of which is nearer to the run than the last.
struct Descent {
    Hunt& hunt;
    std::function<double(const Design&)> misfit;  ///< 0 cannot be bettered.
    double least_gain = 1e-9;                     ///< What a move must take off the misfit.

    /// Makes the best of the moves that the pins allow, until none helps. Returns the misfit that is left.
    double run(Design& design, const std::function<std::vector<Move>(const Design&)>& moves_from) const;
};

}  // namespace qddc
