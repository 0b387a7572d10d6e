#pragma once

#include <array>
#include <vector>

#include "verify/corners/linear_view.h"
#include "verify/reach.h"
#include "verify/vectors/probe.h"

namespace qddc {

/// Makes the codes that take a stage's output as far as it can go. Each begins where a probe of the whole chain stands.
///
/// The output is a weighted sum of the codes, rounding aside. The weights are followed back through the chain, and each
/// code is then the extreme one that suits its weight.
class Drive {
public:
    /// `design` must outlive it.
    Drive(const Design& design, std::uint64_t& work);

    const Reach& reach(std::size_t stage) const { return reaches_[stage]; }

    /// The length of the shortest burst, of `least` samples or more, that holds all that an output of the stage sees
    /// and ends on its trigger.
    std::size_t burst_samples(const Probe& from, std::size_t stage, std::size_t least = 0) const;

    /// Such a burst, for the output that is `back` before its last.
    Signal peak(const Probe& from, std::size_t stage, int rail, int sign, std::size_t least = 0,
                std::size_t back = 0) const;

    /// The worst case for the first filter, held for several outputs in every phase of a mixer if its taps allow that.
    Signal growth(const Probe& from, int rail, int sign) const;

    /// The number of the first stage that has memory, or of the last stage.
    std::size_t first_filter() const { return std::min(front_, stages_.size() - 1); }

    /// The rails that reach it.
    int front_rails() const { return stages_[front_ - 1]->output.channels(); }

    /// Long enough to fill it, and then for an output in every phase of a mixer.
    std::size_t hold_samples() const;

private:
    using Weights = std::vector<std::array<double, 2>>;

    Weights through_filter(const Weights& outputs, std::size_t stage, std::uint64_t first_input,
                           std::size_t inputs) const;
    Weights through_mixing(const Weights& outputs, std::size_t stage, const Probe& from) const;
    Signal codes_for(const Weights& front_outputs, const Probe& from) const;

    const Stages& stages_;
    std::size_t front_;
    Signal extremes_;
    std::vector<Reach> reaches_;
    std::vector<Response> responses_;
    std::vector<Taps> taps_;
    std::uint64_t& work_;
};

}  // namespace qddc
