#pragma once

#include <qddc/design.h>

#include <list>
#include <optional>
#include <string>
#include <vector>

#include "verify/vectors/probe.h"

namespace qddc {

/// A design one subtle slip away from a given one.
struct Rival {
    std::string name;
    std::vector<Change> changes;
    Design design;
    std::size_t stage;                ///< The first that differs.
    std::optional<std::size_t> site;  ///< Of that stage, if the slip is one site's rounding or overflow rule.
    bool is_of_overflow = false;
    bool may_be_told = true;  ///< False if the bounds rule out every input that could tell it.
};

/// All of them, or an even selection if there are too many to make.
std::vector<Rival> rivals_of(const Design& design);

/// One stream of a rival, run beside the design's.
class RivalRun {
public:
    enum class Outcome { alike, differs_inside, told };

    /// `rival` must outlive it.
    RivalRun(const Design& design, const Rival& rival, int stream, std::uint64_t& work);

    const Rival& rival() const { return *rival_; }

    /// A copy that goes on from the same state.
    RivalRun copy() const { return {rival_, own_.copy(), rest_.copy(), is_rest_alike_, outputs_}; }

    /// Takes the next codes. `signals` are what each of the design's stages made of them, and `earlier` all that the
    /// design gave before.
    Outcome feed(const std::vector<Signal>& signals, const Signal& codes, const Signal& earlier);

    /// Whether those codes could tell it, going by its own stage alone. It changes nothing.
    bool may_differ(const std::vector<Signal>& signals, const Signal& codes) const;

private:
    RivalRun(const Rival* rival, Probe own, Probe rest, bool is_rest_alike, std::uint64_t outputs)
        : rival_(rival),
          own_(std::move(own)),
          rest_(std::move(rest)),
          is_rest_alike_(is_rest_alike),
          outputs_(outputs) {}
    RivalRun(const Design& design, const Rival& rival, const Probe& whole);

    const Rival* rival_;
    Probe own_;
    Probe rest_;
    bool is_rest_alike_;  ///< Whether the later stages have the design's widths.
    std::uint64_t outputs_ = 0;
};

}  // namespace qddc
