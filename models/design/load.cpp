#include "design/load.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

namespace qddc {
namespace {

/// A pattern of token sizes that is longer than this is judged by its start.
constexpr std::size_t longest_pattern = std::size_t{1} << 18;

/// Each is for one sample of the ADC.
struct Load {
    double tokens_in = 0;
    double tokens_out = 0;
    double token_cycles = 0;  ///< A read, or else a cycle for each token of its result.
    double busy_cycles = 0;   ///< The same, but never less than the initiation interval.
};

/// Follows the sizes of the tokens, which repeat, down a chain.
std::vector<Load> loads_of(const Stages& stages) {
    std::vector<Load> loads;
    const auto lanes = static_cast<std::uint64_t>(stages[0]->lanes);
    std::vector<std::uint8_t> sizes = {static_cast<std::uint8_t>(lanes)};
    double tokens = 1 / static_cast<double>(lanes);
    for (const auto& stage : stages) {
        Rate rate = {stage->rate.up, stage->rate.down, stage->rate.phase % stage->rate.down};
        const std::uint64_t frames = std::accumulate(sizes.begin(), sizes.end(), std::uint64_t{0});
        const std::uint64_t repeats = rate.down / std::gcd(frames * rate.up, rate.down);
        const std::uint64_t reads = std::min<std::uint64_t>(repeats * sizes.size(), 16 * longest_pattern);
        std::vector<std::uint8_t> results;
        std::uint64_t written = 0;
        std::uint64_t token_cycles = 0;
        std::uint64_t busy_cycles = 0;
        for (std::uint64_t k = 0; k < reads; ++k) {
            std::uint64_t outputs = rate.advance(sizes[k % sizes.size()]);
            const std::uint64_t parts = ceil_ratio(outputs, lanes);
            written += parts;
            token_cycles += std::max<std::uint64_t>(parts, 1);
            busy_cycles += std::max<std::uint64_t>(parts, stage->timing.initiation_interval);
            for (; outputs > 0 && results.size() < longest_pattern; outputs -= results.back())
                results.push_back(static_cast<std::uint8_t>(std::min(outputs, lanes)));
        }
        const auto scaled = [&](std::uint64_t count) {
            return tokens * static_cast<double>(count) / static_cast<double>(reads);
        };
        loads.push_back({tokens, scaled(written), scaled(token_cycles), scaled(busy_cycles)});
        tokens = loads.back().tokens_out;
        if (std::equal(results.begin() + 1, results.end(), results.begin())) results.resize(1);
        sizes = std::move(results);
    }
    return loads;
}

}  // namespace

double token_cycles_per_sample(const Stages& stages) {
    double most = 0;
    for (const Load& load : loads_of(stages)) most = std::max(most, load.token_cycles);
    return most;
}

double sink_duty(const SinkDesign& sink) {
    // Multiples of the interval fall on the multiples of this step within the pause's period, each equally often.
    const std::uint64_t step = std::gcd(sink.interval, sink.pause_every);
    const std::uint64_t places = sink.pause_every / step;
    const std::uint64_t paused = std::min(ceil_ratio(sink.pause_cycles, step), places);
    return sink.ready_probability * static_cast<double>(places - paused) / static_cast<double>(places * sink.interval);
}

std::vector<Warning> overload_warnings(const Design& design) {
    const double cycles = static_cast<double>(design.clock.cycles) / static_cast<double>(design.clock.samples);
    const auto loads = loads_of(design.stages);
    std::vector<Warning> warnings;
    const auto check = [&](const std::string& who, double tokens, double needed, const std::string& mend) {
        if (needed <= cycles * (1 + 1e-12)) return;
        warnings.push_back(
            {"overloaded", fmt::format("{} takes {:.6g} cycles for each token, but one comes every {:.6g}, "
                                       "so samples will be dropped; {}raise clock.frequency",
                                       who, needed / tokens, cycles / tokens, mend)});
    };
    for (std::size_t k = 0; k < loads.size(); ++k) {
        const Stage& stage = *design.stages[k];
        const Load& load = loads[k];
        const bool rests = load.busy_cycles > load.token_cycles;
        check(stage.name, load.tokens_in, load.busy_cycles,
              rests ? fmt::format("{}, or ", stage.faster()) : "raise clock.lanes, or ");
        if (stage.timing.fifo_depth == 1) {
            check(fmt::format("the FIFO after {}", stage.name), load.tokens_out, 2 * load.tokens_out,
                  fmt::format("raise {}.fifo_depth, or ", stage.name));
        }
    }
    const double tokens = loads.back().tokens_out;
    const double duty = sink_duty(design.sink);
    if (duty < 1) check("the sink", tokens, tokens / duty, "let the keys of [sink] make it ready more often, or ");
    return warnings;
}

}  // namespace qddc
