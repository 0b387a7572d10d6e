#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "design/chain.h"
#include "verify/match/descent.h"
#include "verify/match/last_step.h"
#include "verify/match/seeds.h"
#include "verify/match/tap_fit.h"
#include "verify/neighbours.h"

namespace qddc {
namespace {

constexpr std::size_t most_refined_seeds = 4;
constexpr std::size_t peak_outputs = 512;

/// The design with its outputs later by about `outputs`, through the first filter whose offset is free.
Design delayed(const Pins& pins, const Design& design, std::int64_t outputs) {
    for (std::size_t k = 1; k < design.stages.size() && outputs != 0; ++k) {
        const Stage& stage = *design.stages[k];
        const auto offset = offset_of(stage);
        if (!offset || !pins.leaves_free(stage.name + ".offset")) continue;
        const double spacing =
            double(stage.rate.down) / triggers_of(design.stages, k + 1, design.stages.size()).ratio();
        const std::int64_t moved = *offset - std::llround(static_cast<double>(outputs) * spacing);
        return neighbour(design, {{stage.name + ".offset", std::to_string(moved)}}).value_or(design);
    }
    return design;
}

void descend(Hunt& hunt, Design design, bool lacks_last_steps) {
    const std::string steps = design.stages.back()->name + ".output_steps";
    const auto all_moves = [&](const Design& from) {
        std::vector<Move> moves = shape_moves(from, from.stages.size());
        for (Move& move : arithmetic_moves(from, from.stages.size())) {
            if (!lacks_last_steps || move[0].key.rfind(steps, 0) != 0) moves.push_back(std::move(move));
        }
        return moves;
    };
    const auto offer = [&] { lacks_last_steps ? try_last_steps(hunt, design) : void(hunt.referee.consider(design)); };
    offer();
    // A few outputs show most faults, and the rare ones are left until those are mended.
    for (std::size_t outputs = 256; !hunt.is_over(); outputs *= 12) {
        const Descent descent{hunt, [&](const Design& d) { return misfit_of(hunt, d, lacks_last_steps, outputs); }};
        if (outputs == 256)
            descent.run(design, [](const Design& from) { return shape_moves(from, from.stages.size()); });
        const double left = descent.run(design, all_moves);
        offer();
        if (outputs >= hunt.run.actual.size() || left > (outputs == 256 ? 1 : 0.01)) return;
    }
}

}  // namespace

void refine(Hunt& hunt, const Design& design) {
    const auto bare = without_last_steps(hunt.pins, design);
    if (bare) descend(hunt, *bare, true);
    // Pruning by Hogenauer's rule follows from the output's width, so it cannot be judged without that.
    if (!hunt.is_over() && (!bare || design.stages.back()->kind == "cic")) descend(hunt, design, false);
}

std::string search_chain(Hunt& hunt) {
    hunt.allow_work();
    std::vector<std::pair<double, Design>> ranked;
    for (const Seeds& seeds : seeds_for(hunt, false)) {
        for (const Design& seed : seeds) {
            if (hunt.referee.consider(seed, false)) return "";
            if (hunt.is_over()) break;
            const Design bare = without_last_steps(hunt.pins, seed).value_or(seed);
            const TapPeak peak = find_peak(hunt, bare, {}, peak_outputs);
            ranked.emplace_back(std::abs(peak.correlation) + peak.correlation.real() / 8,
                                delayed(hunt.pins, seed, peak.is_significant ? -peak.offset : 0));
            std::stable_sort(ranked.begin(), ranked.end(), [](auto& a, auto& b) { return a.first > b.first; });
            if (ranked.size() > most_refined_seeds) ranked.pop_back();
        }
    }
    if (ranked.empty()) {
        return fmt::format("no chain that the pinned keys allow turns {} inputs into {} {} outputs",
                           hunt.run.whole.codes.size(), hunt.run.whole.actual.size(),
                           hunt.run.actual_is_complex ? "complex" : "real");
    }
    for (const auto& [likeness, seed] : ranked) {
        if (!hunt.is_over() && !hunt.referee.is_near() && likeness >= ranked[0].first / 2) refine(hunt, seed);
    }
    return "no values that were tried for the free keys give every output; check the pinned keys, and pin more";
}

}  // namespace qddc
