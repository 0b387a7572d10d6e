#include "verify/match/referee.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "design/chain.h"
#include "verify/replay.h"

namespace qddc {
namespace {

constexpr std::uint64_t least_late_samples = std::uint64_t{1} << 26;
constexpr std::uint64_t late_passes = 20;

}  // namespace

bool Referee::consider(const std::optional<Design>& design, bool may_be_closest) {
    const RtlRun& whole = run_.whole;
    if (is_done() || !design || static_cast<std::size_t>(design->output.values()) != whole.actual.width())
        return is_done();
    const std::uint64_t reproduced = has_shape_of(*design, whole) ? outputs_reproduced(*design, whole) : 0;
    is_exact_ = reproduced == whole.actual.size();
    std::size_t equal = run_.actual.size();
    if (reproduced >= equal) {
        late_samples_ += chain_triggers(*design).trigger(reproduced);
    } else if (may_be_closest) {
        const Signal outputs = first_stream(*design, run_, std::exchange(equal, 0));
        for (std::size_t m = 0; m < outputs.size(); ++m) equal += outputs[m] == run_.actual[m] ? 1 : 0;
    } else {
        return false;
    }
    if (!closest_ || std::tie(equal, reproduced) > std::tie(equal_, reproduced_))
        std::tie(closest_, equal_, reproduced_) = std::tie(design, equal, reproduced);
    return is_done();
}

bool Referee::is_done() const {
    return is_exact_ || late_samples_ > std::max(least_late_samples, late_passes * run_.whole.codes.size());
}

}  // namespace qddc
