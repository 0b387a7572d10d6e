#include "verify/far_changes.h"

#include <algorithm>
#include <cmath>

#include "design/chain.h"
#include "verify/replay.h"

namespace qddc {
namespace {

constexpr std::int64_t most_lag_outputs = 1024;
constexpr std::size_t most_fitted_outputs = 2048;
constexpr std::size_t most_fitted_inputs = std::size_t{1} << 20;
constexpr std::size_t least_fitted_outputs = 16;

struct Lag {
    std::int64_t outputs = 0;  ///< By which the design's come later than the run's.
    double error = INFINITY;   ///< What is left, as a share of the two signals' size.
};

/// Finds the offset of one filter at which a design's outputs are nearest to a run's.
class OffsetSearch {
public:
    OffsetSearch(const Design& design, const RtlRun& run, const Changer& changed)
        : run_(run),
          changed_(changed),
          frames_(std::clamp<std::size_t>(most_fitted_inputs / chain_triggers(design).period(), 64,
                                          std::max<std::size_t>(most_fitted_outputs / run.actual.width(), 64))),
          actual_(run.outputs(design.output, 0, frames_)) {}

    /// `spacing` is the filter's positions for each output of the chain.
    std::int64_t nearest(const std::string& key, std::int64_t present, double spacing) const {
        std::int64_t best = present;
        double least = INFINITY;
        const auto consider = [&](std::int64_t offset, std::int64_t most_lag) {
            const Lag lag = best_lag({key, std::to_string(offset)}, most_lag);
            if (lag.error >= least) return;
            least = lag.error;
            best = offset + std::llround(static_cast<double>(lag.outputs) * spacing);
        };
        const auto stride = static_cast<std::int64_t>(std::ceil(spacing / 4));
        for (std::int64_t by = 0; static_cast<double>(by) < spacing; by += stride)
            consider(present + by, most_lag_outputs);
        for (std::int64_t step = stride; step > 1;) {
            step = (step + 1) / 2;
            const std::int64_t centre = best;
            for (const std::int64_t offset : {centre - step, centre + step}) consider(offset, 0);
        }
        return best;
    }

private:
    Lag best_lag(const Change& change, std::int64_t most_lag) const {
        const auto design = changed_(change);
        if (!design) return {};
        const Values model = outputs_of(*design, run_.codes, 0, frames_);
        const auto width = static_cast<std::int64_t>(run_.actual.width());
        const auto least = static_cast<std::int64_t>(std::max(least_fitted_outputs * width, actual_.size() / 4));
        Lag best;
        for (std::int64_t lag = -most_lag; lag <= most_lag; ++lag) {
            const std::int64_t first = std::max<std::int64_t>(-lag * width, 0);
            const std::int64_t end = std::min(std::int64_t(actual_.size()), std::int64_t(model.size()) - lag * width);
            if (end - first < least) continue;
            double error = 0;
            double size = 0;
            for (std::int64_t k = first; k < end; ++k) {
                const auto a = static_cast<double>(actual_[k]);
                const auto b = static_cast<double>(model[k + lag * width]);
                error += std::abs(a - b);
                size += std::abs(a) + std::abs(b);
            }
            if (error < best.error * size) best = {lag, error / size};
        }
        return best;
    }

    const RtlRun& run_;
    const Changer& changed_;
    std::size_t frames_;
    Values actual_;
};

}  // namespace

std::vector<Change> far_changes(const Design& design, const RtlRun& run, const Changer& changed) {
    Changes changes;
    const auto at_and_around = [&](const std::string& key, std::int64_t value) {
        changes.to(key, std::to_string(value));
        changes.around(key, value, 4);
    };
    if (run.actual.empty() || run.actual.width() != static_cast<std::size_t>(design.output.values())) return {};
    const double too_many =
        chain_triggers(design).ratio() * static_cast<double>(run.codes.size()) / static_cast<double>(run.actual.size());
    const OffsetSearch search(design, run, changed);
    for (std::size_t k = 1; k < design.stages.size(); ++k) {
        const Stage& stage = *design.stages[k];
        const Figures figures = stage.figures();
        const Setting* offset = figures.keys.find("offset");
        if (offset == nullptr) continue;
        const auto down = static_cast<double>(stage.rate.down);
        at_and_around(stage.name + ".decimation", std::llround(std::min(down * too_many, 1e9)));
        if (stage.rate.up > 1)
            at_and_around(stage.name + ".interpolation", std::llround(static_cast<double>(stage.rate.up) / too_many));
        const double spacing = down / triggers_of(design.stages, k + 1, design.stages.size()).ratio();
        const std::string key = stage.name + ".offset";
        at_and_around(key, search.nearest(key, std::get<std::int64_t>(offset->value), spacing));
    }
    return changes.list;
}

}  // namespace qddc
