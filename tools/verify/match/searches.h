#pragma once

#include <functional>
#include <string>
#include <vector>

#include "verify/match/pins.h"
#include "verify/match/referee.h"

namespace qddc {

/// What all the searches for one run's design share.
struct Hunt {
    const Pins& pins;
    const Opening& run;
    Referee referee;
    std::vector<std::string> doubts{};  ///< Notes for the user, if the search succeeds.

    /// In samples run, or their like. A search is bounded by this and never by time, so that the same data always gives
    /// the same answer.
    std::uint64_t work = 0;
    std::uint64_t most_work = 0;

    /// Gives the next search its share.
    void allow_work() { most_work = work + (std::uint64_t{1} << 32); }
    bool is_over() const { return referee.is_done() || work > most_work; }
};

// Each search offers designs to the referee, and returns what to tell the user if none of them was exact.

/// For a multiplier-free or pinned mixer and a CIC, or either alone. `if_unlikely` is called before its slow part if a
/// CIC leaves much of the output unexplained.
std::string search_cic(Hunt& hunt, const std::function<void()>& if_unlikely);

/// For a chain that ends in a FIR whose coefficients are not pinned.
std::string search_fir(Hunt& hunt);

/// For the free keys of the pinned blocks.
std::string search_chain(Hunt& hunt);

/// Changes the free keys of a design that is roughly right, for as long as that brings it nearer to the run.
void refine(Hunt& hunt, const Design& design);

}  // namespace qddc
