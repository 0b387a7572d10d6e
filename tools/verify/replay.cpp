#include "verify/replay.h"

#include <algorithm>

#include "blocks/adc/codes.h"
#include "design/scalar_chain.h"
#include "dsp/datapath.h"
#include "verify/signal.h"

namespace qddc {
namespace {

constexpr std::size_t least_piece_frames = 64;
constexpr std::size_t most_piece_values = std::size_t{1} << 15;
/// Past so many values for one input, even a single input is too large a piece.
constexpr double most_values_of_an_input = 1 << 18;

bool are_codes(const Design& design, const Values& codes) {
    return first_bad_code(design.adc, codes.data(), codes.size()) == codes.size();
}

/// By the definition, which gives its outputs one at a time.
bool replay_by_frames(const Design& design, const Tape& codes, const TakeOutputs& take) {
    struct Stop {};
    const SampleFormat& format = design.output;
    ScalarChain chain(design.stages);
    Values out;
    std::uint64_t first = 0;
    const auto hand_over = [&] {
        if (!out.empty() && !take(first, out)) throw Stop{};
        first += out.size() / format.values();
        out.clear();
    };
    try {
        for (std::uint64_t n = 0; n < codes.size(); ++n) {
            const Values in = codes.read(n, 1);
            if (!are_codes(design, in)) return false;
            chain.process(to_samples(in, design.adc.output.complex).data(), [&](const Iq* frame) {
                append_values(frame, format.streams, format.complex, out);
                if (out.size() >= most_piece_values) hand_over();
            });
        }
        hand_over();
    } catch (const Stop&) {
        return false;
    }
    return true;
}

}  // namespace

bool replay(const Design& design, const Tape& codes, const TakeOutputs& take) {
    const auto width = static_cast<std::size_t>(design.output.values());
    const double values_of_an_input =
        highest_ratio(design.stages) * static_cast<double>(std::max(width, codes.width()));
    if (values_of_an_input > most_values_of_an_input) return replay_by_frames(design, codes, take);
    const auto most_frames = static_cast<std::size_t>(most_piece_values / values_of_an_input) + 1;
    Datapath datapath(design);
    Values out;
    for (std::uint64_t done = 0, first = 0; done < codes.size();) {
        const Values in = codes.read(done, std::min<std::uint64_t>(done + least_piece_frames, most_frames));
        if (!are_codes(design, in)) return false;
        const std::size_t frames = in.size() / codes.width();
        out.resize(datapath.outputs_for(frames) * width);
        datapath.process(in.data(), frames, out.data());
        if (!out.empty() && !take(first, out)) return false;
        done += frames;
        first += out.size() / width;
    }
    return true;
}

Values outputs_of(const Design& design, const Tape& codes, std::uint64_t first, std::size_t frames) {
    const auto width = static_cast<std::uint64_t>(design.output.values());
    Values kept;
    replay(design, codes, [&](std::uint64_t at, const Values& out) {
        const auto place = [&](std::uint64_t frame) {
            return out.data() + (std::clamp<std::uint64_t>(frame, at, at + out.size() / width) - at) * width;
        };
        kept.insert(kept.end(), place(first), place(first + frames));
        return kept.size() < frames * width;
    });
    return kept;
}

bool has_shape_of(const Design& design, const RtlRun& run) {
    const std::uint64_t expected = chain_triggers(design).among(run.codes.size());
    return run.codes.width() == static_cast<std::size_t>(design.adc.output.values()) &&
           run.actual.width() == static_cast<std::size_t>(design.output.values()) && !run.actual.empty() &&
           expected >= run.actual.size() && expected - run.actual.size() <= run.allow_missing;
}

std::uint64_t outputs_reproduced(const Design& design, const RtlRun& run, std::uint64_t most) {
    const std::size_t width = run.actual.width();
    std::uint64_t alike = 0;
    replay(design, run.codes, [&](std::uint64_t first, const Values& expected) {
        const Values actual = run.outputs(design.output, first, expected.size() / width);
        const auto end = std::mismatch(actual.begin(), actual.end(), expected.begin()).first;
        alike = first + static_cast<std::size_t>(end - actual.begin()) / width;
        return end == actual.end() && alike < std::min(most, run.actual.size());
    });
    return alike;
}

bool reproduces(const Design& design, const RtlRun& run) {
    return run.unknown.empty() && has_shape_of(design, run) && outputs_reproduced(design, run) == run.actual.size();
}

}  // namespace qddc
