#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "verify/compare/comparison.h"
#include "verify/far_changes.h"
#include "verify/replay.h"

namespace qddc {
namespace {

// The search is bounded by samples run, never by time, so that the same data always gives the same answer.
constexpr std::uint64_t least_work = std::uint64_t{1} << 31;
constexpr std::uint64_t passes_over_a_long_run = 64;

class Trials {
public:
    Trials(const Checkpoint& checkpoint, const RtlRun& run)
        : checkpoint_(checkpoint),
          run_(run),
          making_work_(neighbour_work(checkpoint.design())),
          limit_(std::max(least_work, passes_over_a_long_run * run.codes.size())) {}

    bool reproduce(const std::vector<Change>& changes) {
        if (work_ > limit_) {
            ++untried;
            return false;
        }
        work_ += making_work_;
        const auto changed = checkpoint_.after(changes);
        if (!changed || !has_shape_of(*changed, run_)) return false;
        const std::uint64_t alike = outputs_reproduced(*changed, run_);
        work_ += chain_triggers(*changed).trigger(alike);
        return alike == run_.actual.size();
    }

    std::size_t untried = 0;

private:
    const Checkpoint& checkpoint_;
    const RtlRun& run_;
    std::uint64_t making_work_;
    std::uint64_t limit_;
    std::uint64_t work_ = 0;
};

}  // namespace

void find_hints(const Checkpoint& checkpoint, const RtlRun& run, Comparison& result) {
    const Neighbours neighbours = neighbours_of(checkpoint.design());
    Trials trials(checkpoint, run);
    std::set<std::string> tried;
    const auto try_each = [&](const std::vector<Change>& changes) {
        for (const Change& change : changes) {
            if (tried.insert(change.text()).second && trials.reproduce({change})) result.hints.push_back(change);
        }
    };
    try_each(neighbours.subtle.list);
    try_each(neighbours.gross.list);
    if (!result.hints.empty()) return;
    try_each(far_changes(checkpoint.design(), run, [&](const Change& change) { return checkpoint.after({change}); }));
    if (!result.hints.empty()) return;
    for (const Slip& slip : neighbours.slips) {
        if (!trials.reproduce(slip.changes)) continue;
        std::string& note = result.notes.emplace_back(slip.symptom + ':');
        for (const Change& change : slip.changes) note += " --set " + change.quoted();
        return;
    }
    if (trials.untried > 0)
        result.notes.push_back(fmt::format("the search for a hint ended with {} changes untried", trials.untried));
}

}  // namespace qddc
