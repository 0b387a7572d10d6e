#include "verify/match/opening.h"

#include <algorithm>

#include "design/chain.h"
#include "verify/replay.h"

namespace qddc {
namespace {

constexpr std::uint64_t usual_inputs = std::uint64_t{1} << 19;
constexpr std::uint64_t least_outputs = 1024;
constexpr std::uint64_t most_outputs = std::uint64_t{1} << 15;
constexpr std::size_t frames_at_once = 256;

void append_first_stream(const Values& frames, std::size_t width, bool complex, std::size_t most, Signal& signal) {
    for (std::size_t k = 0; k < frames.size() && signal.size() < most; k += width)
        signal.push_back({frames[k], complex ? frames[k + 1] : 0});
}

}  // namespace

Opening::Opening(const RtlRun& run, int streams)
    : whole(run), actual_is_complex(run.actual.width() > static_cast<std::size_t>(streams)) {
    const std::uint64_t period = run.codes.size() / std::max<std::uint64_t>(run.actual.size(), 1) + 1;
    const std::uint64_t outputs = std::clamp(usual_inputs / period, least_outputs, most_outputs);
    for (std::uint64_t first = 0; first < run.actual.size(); first += frames_at_once) {
        const Values frames = run.actual.read(first, frames_at_once);
        append_first_stream(frames, run.actual.width(), actual_is_complex, outputs, actual);
        low = std::min(low, *std::min_element(frames.begin(), frames.end()));
        high = std::max(high, *std::max_element(frames.begin(), frames.end()));
    }
}

Signal first_stream(const Design& design, const Opening& run, std::size_t outputs) {
    Signal signal;
    replay(design, run.whole.codes, [&](std::uint64_t /*first*/, const Values& frames) {
        append_first_stream(frames, design.output.values(), design.output.complex, outputs, signal);
        return signal.size() < outputs;
    });
    return signal;
}

Signal mixed_signal(const Design& design, const Opening& run, std::size_t samples) {
    return first_stream(first_stages(design, design.mixer ? 2 : 1), run, samples);
}

}  // namespace qddc
