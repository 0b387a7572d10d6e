#pragma once

#include <vector>

#include "verify/match/linear_fit.h"
#include "verify/match/pins.h"

namespace qddc {

/// An ADC and a mixer, or an ADC alone.
struct FrontEnd {
    Keys keys;
    Design design;
};

/// The keys of no mixer, and then of each multiplier-free one that is searched for, as the block of this name.
std::vector<Keys> mixer_choices(const std::string& name);

/// The mixers that the pins and the kind of output allow, no mixer first, with each of these negation rules.
std::vector<FrontEnd> front_ends(const Pins& pins, const Opening& run,
                                 const std::vector<Negation>& negations = {Negation::widen, Negation::wrap,
                                                                           Negation::saturate, Negation::invert});

/// The linear part of a design: the mixer, N, R, M and the offset.
struct Structure {
    Keys keys;
    Design design;  ///< Unpruned, and as wide as the textbook makes it.
    OffsetFit fit;
    double spread = 0;  ///< The RMS of the outputs that were fitted.
};

/// The structures whose impulse responses explain a run about equally well, the likeliest first. They share N, R
/// and M. None if too few outputs tell anything.
std::vector<Structure> find_structures(const Pins& pins, const Opening& run);

/// Fewer outputs than this, of those that tell anything, could be fitted by a wrong design.
inline constexpr std::size_t least_informative_outputs = 12;

}  // namespace qddc
