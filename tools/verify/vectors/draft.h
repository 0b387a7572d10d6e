#pragma once

#include <list>
#include <string>
#include <vector>

#include "verify/corners/site_tally.h"
#include "verify/vectors/rivals.h"
#include "verify/vectors/steering.h"
#include "verify/vectors/vector_set.h"

namespace qddc {

/// One stream's stimulus as it is being written: the model's state after it, the corners that it has hit, and the
/// rivals that it has not told yet.
class Draft {
public:
    /// Goes on after the codes that are there. All its arguments must outlive it.
    Draft(const Design& design, int stream, const std::vector<const Rival*>& rivals, Signal& codes,
          std::vector<Segment>& segments);
    Draft(const Draft&) = delete;

    /// The codes that are added next belong to this segment.
    void begin(const std::string& name, const std::string& purpose);
    void add(const Signal& codes);

    /// Noise for as long as a value at this stage can still show in the chain's output.
    Signal tail(std::size_t stage);

    /// Drive::peak(), or if `is_varied` one at another level, at another time or after another past.
    Signal any_peak(std::size_t stage, int rail, int sign, bool is_varied);

    std::size_t last_stage() const { return design.stages.size() - 1; }

    const Design& design;
    std::uint64_t work = 0;
    Probe probe;
    Signal outputs;
    std::vector<SiteTally> tallies;
    std::list<RivalRun> rivals;
    Noise noise;
    Drive drive;
    Steering steering;

private:
    void run(const Signal& codes);

    Signal& codes_;
    std::vector<Segment>& segments_;
};

/// Adds bursts for the ties and rails that the draft has not hit, within about `work`.
void add_site_corners(Draft& draft, std::uint64_t work);

/// Adds bursts that tell the rivals that are left, within about `work`.
void add_against_rivals(Draft& draft, std::uint64_t work);

}  // namespace qddc
