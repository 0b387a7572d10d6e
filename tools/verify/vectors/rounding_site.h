#pragma once

#include <string>
#include <vector>

#include "stage/big_integer.h"
#include "verify/probe.h"

namespace qddc {

/// A value that lies exactly between two results. `odd` is the parity of the lower one.
struct Tie {
    bool negative = false;
    bool odd = false;

    friend bool operator==(Tie a, Tie b) { return a.negative == b.negative && a.odd == b.odd; }
};

inline constexpr Tie all_ties[] = {{false, false}, {false, true}, {true, false}, {true, true}};

/// An output step that can drop bits.
class RoundingSite {
public:
    enum class Block { mixer, cic, fir };

    RoundingSite(Block block, std::string name, std::vector<OutputStep> earlier, OutputStep step)
        : block(block), name(std::move(name)), step(step), earlier_(std::move(earlier)) {}

    /// What the block computed last, before any of its output steps.
    BigInteger sum(const Probe& probe, int channel) const;

    /// What reaches this step of such a sum.
    BigInteger input(BigInteger sum) const;
    /// How far that moves for each unit of the sum.
    double input_gain() const;

    /// The tie that an input is, unless it is none or its results do not both fit the step's bits.
    std::optional<Tie> tie(const BigInteger& input) const;

    /// Whether the least change to an input changes the result, which then shows the least fault before this step.
    bool is_edge(const BigInteger& input) const;

    /// Inputs that may be ties or edges, those near `input` first.
    std::vector<BigInteger> boundaries_near(const BigInteger& input) const;

    Block block;
    std::string name;  ///< "cic", or "cic.output_steps[1]" if there are several.
    OutputStep step;

private:
    std::vector<OutputStep> earlier_;
};

std::vector<RoundingSite> rounding_sites(const Design& design);

}  // namespace qddc
