#include "verify/vectors/long_noise.h"

#include <algorithm>
#include <utility>

#include "design/chain.h"
#include "stage/kernels/kernel.h"
#include "verify/corners/linear_view.h"
#include "verify/neighbours.h"
#include "verify/replay.h"

namespace qddc {
namespace {

constexpr double most_samples = 3 << 20;
/// In the units of work_for_input().
constexpr double most_work = 1 << 30;
constexpr double speed_of_a_kernel = 8;
constexpr std::size_t noise_frames_at_once = 1024;

/// Rivals whose slips are of different keys. One design can have them all, and if that is not told, none of them is.
using Group = std::vector<const Rival*>;

std::vector<Group> grouped(const std::vector<const Rival*>& rivals) {
    std::vector<Group> groups;
    for (const Rival* rival : rivals) {
        // A slip of several keys narrows an accumulator, which takes full scale to show.
        if (!rival->may_be_told || rival->changes.size() > 1) continue;
        const auto has_room = [&](const Group& group) {
            return std::none_of(group.begin(), group.end(),
                                [&](const Rival* member) { return member->changes[0].key == rival->changes[0].key; });
        };
        const auto found = std::find_if(groups.begin(), groups.end(), has_room);
        (found == groups.end() ? groups.emplace_back() : *found).push_back(rival);
    }
    return groups;
}

std::uint64_t affordable_frames(const Design& design, std::size_t passes) {
    double work = 1;
    double inputs = 1;
    for (const StagePointer& stage : design.stages) {
        work += inputs * static_cast<double>(work_for_input(*stage) * stage->output.streams) /
                (stage->kernel({}) ? speed_of_a_kernel : 1);
        inputs *= stage->rate.ratio();
    }
    const double frames = most_samples / design.adc.output.streams / std::max(chain_triggers(design).ratio() / 4, 1.0);
    return static_cast<std::uint64_t>(std::min(frames, most_work / work / static_cast<double>(passes)));
}

RtlRun run_of(const Design& design, Tape codes) {
    RtlRun run;
    run.codes = std::move(codes);
    run.actual = Tape(design.output.values());
    replay(design, run.codes, [&](std::uint64_t /*first*/, const Values& frames) {
        run.actual.append(frames.data(), frames.size());
        return true;
    });
    return run;
}

/// The first output before `end` in which a design differs from a run.
std::optional<std::uint64_t> first_difference(const Design& design, const RtlRun& run, std::uint64_t end = UINT64_MAX) {
    end = std::min({end, chain_triggers(design).among(run.codes.size()), run.actual.size()});
    const std::uint64_t alike = outputs_reproduced(design, run, end);
    return alike < end ? std::optional(alike) : std::nullopt;
}

void copy_frames(const Tape& from, std::uint64_t end, Tape& to) {
    while (to.size() < end) {
        const Values frames = from.read(to.size(), std::min<std::uint64_t>(noise_frames_at_once, end - to.size()));
        to.append(frames.data(), frames.size());
    }
}

}  // namespace

std::vector<const Rival*> not_told(const Design& design, const std::vector<const Rival*>& rivals, Tape& codes) {
    RtlRun run = run_of(design, std::move(codes));
    std::vector<const Rival*> left;
    std::copy_if(rivals.begin(), rivals.end(), std::back_inserter(left),
                 [&](const Rival* rival) { return !first_difference(rival->design, run); });
    codes = std::move(run.codes);
    return left;
}

void add_long_noise(const Design& design, std::vector<const Rival*>& rivals, Noise noise, Tape& codes) {
    std::vector<Group> groups = grouped(rivals);
    if (groups.empty()) return;
    Tape longer(codes.width());
    copy_frames(codes, codes.size(), longer);
    for (const std::uint64_t end = codes.size() + affordable_frames(design, groups.size() + 1); longer.size() < end;) {
        const Signal piece = noise.codes(noise_frames_at_once * design.adc.output.streams);
        Values values;
        append_values(piece.data(), piece.size(), design.adc.output.complex, values);
        longer.append(values.data(), values.size());
    }
    const RtlRun run = run_of(design, std::move(longer));

    std::uint64_t needed = 0;
    const std::uint64_t most_outputs = (2 * groups.size() + 4) * run.actual.size();
    for (std::uint64_t outputs = 0; !groups.empty() && outputs < most_outputs;) {
        const Group group = std::move(groups.back());
        groups.pop_back();
        std::vector<Change> changes;
        for (const Rival* rival : group) changes.push_back(rival->changes[0]);
        const auto with_all = neighbour(design, changes);
        const auto differs_at = with_all ? first_difference(*with_all, run) : 0;
        outputs += differs_at ? *differs_at * (group.size() + 1) : run.actual.size();
        if (!differs_at) continue;
        Group left;
        for (const Rival* rival : group) {
            const auto own = first_difference(rival->design, run, *differs_at + 1);
            if (!own) {
                left.push_back(rival);
                continue;
            }
            needed = std::max(needed, chain_triggers(design).trigger(*own) + 1);
            rivals.erase(std::find(rivals.begin(), rivals.end(), rival));
        }
        // If none of them differs alone, they hinder each other.
        const auto middle =
            left.begin() + static_cast<std::ptrdiff_t>(left.size() == group.size() ? left.size() / 2 : 0);
        if (middle != left.begin()) groups.emplace_back(left.begin(), middle);
        if (!left.empty() && group.size() > 1) groups.emplace_back(middle, left.end());
    }
    copy_frames(run.codes, needed, codes);
}

}  // namespace qddc
