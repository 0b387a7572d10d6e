#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "blocks/fir/fir.h"
#include "design/chain.h"
#include "verify/match/descent.h"
#include "verify/match/last_step.h"
#include "verify/match/seeds.h"
#include "verify/match/tap_fit.h"
#include "verify/neighbours.h"

namespace qddc {
namespace {

constexpr std::size_t most_taps = 1025;
constexpr std::size_t most_shaped_seeds = 12;
constexpr std::size_t most_attempts = 3;
constexpr int most_refinements = 2;
/// An output that was rounded once has an RMS error of 0.289 LSB.
constexpr double rounded_once_lsb = 0.3;

Design front_of(const Design& design) {
    return first_stages(design, design.stages.size() - 1);
}

/// A design whose last block stands for a FIR with these taps.
struct Candidate {
    Design design;
    Window window{};
    double misfit = 0;
    double likeness = 0;

    const Stage& fir() const { return *design.stages.back(); }
    std::size_t few_values() const { return std::max<std::size_t>(6 * window.taps, 256); }

    TapFit fit(Hunt& hunt, const Design& with, std::size_t values) const {
        return {hunt, front_of(with), fir().rate, window, values};
    }
};

/// Widens a window around the peak for as long as that explains more.
void choose_window(Hunt& hunt, Candidate& candidate) {
    const TapPeak peak = find_peak(hunt, front_of(candidate.design), candidate.fir().rate, 1024);
    Window best;
    candidate.misfit = INFINITY;
    for (std::size_t half = 8 + 2 * candidate.fir().rate.up; 2 * half < 2 * most_taps; half += half / 2 + 2) {
        candidate.window = {peak.offset + static_cast<std::int64_t>(half), 2 * half + 1};
        const TapFit fit = candidate.fit(hunt, candidate.design, candidate.few_values());
        // Taps that are all alike in size gain little from each widening, until the last.
        const bool explains_little = fit.unexplained() > 0.1 && half < 100;
        if (fit.misfit() > candidate.misfit - 0.15 && !explains_little) break;
        if (fit.misfit() < candidate.misfit)
            std::tie(best, candidate.misfit) = std::pair(candidate.window, fit.misfit());
        if (fit.error_lsb() < 0.01 || hunt.is_over()) break;
    }
    candidate.window = best;
}

/// Changes the blocks before the FIR for as long as some taps then fit better.
void improve_front(Hunt& hunt, Candidate& candidate, decltype(shape_moves) moves, std::size_t values) {
    const Descent descent{hunt, [&](const Design& design) { return candidate.fit(hunt, design, values).misfit(); },
                          0.01};
    candidate.misfit =
        descent.run(candidate.design, [&](const Design& from) { return moves(from, from.stages.size() - 1); });
}

void improve_shape(Hunt& hunt, Candidate& candidate) {
    for (int pass = 0; pass < 4 && candidate.design.stages.size() > 2; ++pass) {
        const std::string before = candidate.design.toml;
        improve_front(hunt, candidate, shape_moves, candidate.few_values());
        if (candidate.design.toml == before) return;
        choose_window(hunt, candidate);
    }
}

/// For each choice of rates, the mixer that is most like the run. The likeliest come first.
std::vector<Candidate> likely_seeds(Hunt& hunt) {
    std::vector<Candidate> candidates;
    for (const Seeds& seeds : seeds_for(hunt, true)) {
        std::optional<Candidate> best;
        for (const Design& seed : seeds) {
            if (hunt.is_over()) break;
            const TapPeak peak =
                find_peak(hunt, front_of(seed), seed.stages.back()->rate, seeds.size() > 1 ? 256 : 2048);
            // Half a turn of the mixer fits as well with negated taps.
            const double real = peak.correlation.real();
            const double likeness = (std::abs(peak.correlation) + std::max(real, -0.9 * real)) / 2;
            if (peak.is_significant && (!best || likeness > best->likeness)) best = {seed, {}, 0, likeness};
        }
        if (best) candidates.push_back(std::move(*best));
    }
    std::stable_sort(candidates.begin(), candidates.end(), [](auto& a, auto& b) { return a.likeness > b.likeness; });
    while (candidates.size() > most_shaped_seeds ||
           (!candidates.empty() && candidates.back().likeness < candidates[0].likeness / 3))
        candidates.pop_back();
    return candidates;
}

/// The window without the taps at its ends that are lost in the noise, but for a margin. If they are symmetric, that
/// window comes first.
std::vector<Window> tight_windows(const TapFit& fit) {
    constexpr std::int64_t margin = 3;
    const std::vector<double> taps = fit.taps();
    const double doubt = fit.doubt();
    const auto count = static_cast<std::int64_t>(taps.size());
    std::int64_t first = count;
    std::int64_t last = 0;
    double energy = 0;
    double moment = 0;
    for (std::int64_t k = 0; k < count; ++k) {
        if (std::abs(taps[k]) > 4.5 * doubt) std::tie(first, last) = std::pair(std::min(first, k), k);
        energy += taps[k] * taps[k];
        moment += taps[k] * taps[k] * static_cast<double>(k);
    }
    if (first > last) return {};
    const auto from = [&](std::int64_t start, std::int64_t end, int symmetry) {
        return Window{fit.window.offset - start + margin, static_cast<std::size_t>(end - start + 1 + 2 * margin),
                      symmetry};
    };
    std::vector<Window> windows;
    const std::int64_t ends = std::llround(2 * moment / energy);
    const auto tap = [&](std::int64_t k) { return k >= 0 && k < count ? taps[k] : 0; };
    for (const int symmetry : {1, -1}) {
        bool holds = true;
        for (std::int64_t k = first; k <= last; ++k) holds &= std::abs(tap(k) - symmetry * tap(ends - k)) < 8 * doubt;
        const std::int64_t start = std::min(first, ends - last);
        if (holds) windows.push_back(from(start, ends - start, symmetry));
    }
    windows.push_back(from(first, last, 0));
    return windows;
}

/// Turns a candidate's real taps into whole coefficients, and offers the designs that have them.
class Quantiser {
public:
    Quantiser(Hunt& hunt, const Candidate& candidate) : hunt_(hunt), candidate_(candidate) {}

    void run() {
        const TapFit wide = candidate_.fit(hunt_, candidate_.design, 32 * candidate_.window.taps);
        if (!std::isfinite(wide.error_lsb())) return;
        std::vector<TapFit> fits;
        for (const Window& window : tight_windows(wide)) {
            TapFit& fit =
                fits.emplace_back(hunt_, front_of(candidate_.design), candidate_.fir().rate, window, SIZE_MAX);
            if (!std::isfinite(fit.error_lsb())) {
                fits.pop_back();
                continue;
            }
            try_scales(fit, true);
            if (!hunt_.is_over() && fit.sharpen()) try_scales(fit, true);
            if (hunt_.is_over()) return;
        }
        for (const TapFit& fit : fits) try_scales(fit, false);
        if (!hunt_.referee.is_exact()) return;
        hunt_.doubts.emplace_back(
            "the data are too few to fix the FIR's coefficients: others would give these outputs too, and these may "
            "fail "
            "on other input; capture more random input, or the sum before it is rounded");
    }

private:
    /// Coefficients to an LSB, the coarsest first.
    std::vector<double> scales(const TapFit& fit) const {
        const auto& fir = static_cast<const FirStage&>(candidate_.fir()).design;
        if (hunt_.pins[candidate_.fir().name]["output_steps"])
            return {1 / (steps_gain(fir.output_steps) * steps_gain(fir.product_steps))};
        double largest = 0;
        for (const double tap : fit.taps()) largest = std::max(largest, std::abs(tap));
        std::vector<double> all;
        for (int bits = 0; bits < 128 && std::ldexp(largest, bits) < 0x1p31; ++bits) {
            if (std::ldexp(largest, bits) > 0.5) all.push_back(std::ldexp(1, bits));
        }
        return all;
    }

    /// At the scales where the data fix the coefficients, or else at those where chance could fit some too.
    void try_scales(const TapFit& fit, bool are_fixed) {
        for (const double scale : scales(fit)) {
            if (hunt_.is_over() || (fit.chance_fits_log2(scale) < -4) != are_fixed) continue;
            const std::vector<Quantised> found = fit.quantised(scale);
            for (std::size_t k = 0, tried = 0; k < found.size() && tried < 4 && !hunt_.is_over(); ++k) {
                const bool is_clear = are_fixed && k == 0;
                if (!found[k].leaves_only_rounding && !is_clear) continue;
                ++tried;
                offer(found[k].coefficients, fit.window.offset, is_clear);
            }
        }
    }

    void offer(std::vector<std::int64_t> coefficients, std::int64_t offset, bool is_clear) {
        while (!coefficients.empty() && coefficients.back() == 0) coefficients.pop_back();
        if (coefficients.empty()) return;
        for (; coefficients[0] == 0; --offset) coefficients.erase(coefficients.begin());
        // Zeros at the start show only in how many outputs there are.
        const Stage& fir = candidate_.fir();
        const RtlRun& run = hunt_.run.whole;
        const auto positions =
            std::int64_t(chain_triggers(front_of(candidate_.design)).among(run.codes.size()) * fir.rate.up);
        const std::int64_t withheld =
            positions -
            std::int64_t((run.actual.size() + std::min<std::uint64_t>(run.allow_missing, 1 << 20)) * fir.rate.down);
        const std::int64_t wanted = !hunt_.pins.leaves_free(fir.name + ".offset") ? *offset_of(fir)
                                    : withheld > 0                                ? std::max(offset, withheld)
                                                                                  : offset;
        if (wanted < offset || wanted - offset > static_cast<std::int64_t>(most_taps)) return;
        const bool is_folded = static_cast<const FirStage&>(fir).design.structure == FirStructure::folded;
        coefficients.insert(coefficients.begin(), static_cast<std::size_t>(wanted - offset), 0);
        coefficients.insert(coefficients.end(), is_folded ? static_cast<std::size_t>(wanted - offset) : 0, 0);

        const std::vector<Change> changes = {
            {fir.name + ".coefficients", fmt::format("[{}]", fmt::join(coefficients, ", "))},
            {fir.name + ".offset", std::to_string(wanted)}};
        if (!offered_.insert(changes[0].value).second) return;
        const auto design = neighbour(candidate_.design, changes);
        if (!design) return;
        const auto bare = without_last_steps(hunt_.pins, *design);
        bare ? try_last_steps(hunt_, *bare) : void(hunt_.referee.consider(design));
        // A rounding before the FIR may be too fine for least squares to see, and still change some outputs.
        if (is_clear && !hunt_.is_over() && refinements_++ < most_refinements) refine(hunt_, *design);
    }

    Hunt& hunt_;
    const Candidate& candidate_;
    std::set<std::string> offered_;
    int refinements_ = 0;
};

}  // namespace

std::string search_fir(Hunt& hunt) {
    hunt.allow_work();
    std::vector<Candidate> candidates = likely_seeds(hunt);
    for (Candidate& candidate : candidates) choose_window(hunt, candidate);
    const auto explains_nothing = [&](const Candidate& candidate) {
        return candidate.fit(hunt, candidate.design, candidate.few_values()).unexplained() > 0.7;
    };
    candidates.erase(std::remove_if(candidates.begin(), candidates.end(), explains_nothing), candidates.end());
    if (candidates.empty()) {
        return "no FIR that the pinned keys allow explains the output; check adc.coding, that both files start at "
               "reset, and that the input is random";
    }
    for (Candidate& candidate : candidates) improve_shape(hunt, candidate);
    // A long FIR can do the work of a CIC's last factor, so of those that fit alike, the shortest is the likeliest.
    const auto cost = [](const Candidate& candidate) {
        return candidate.misfit + 0.3 * std::log2(static_cast<double>(candidate.fir().rate.down)) +
               0.05 * static_cast<double>(candidate.design.stages.size());
    };
    std::stable_sort(candidates.begin(), candidates.end(), [&](auto& a, auto& b) { return cost(a) < cost(b); });
    hunt.allow_work();
    double least_lsb = INFINITY;
    for (std::size_t k = 0; k < std::min(candidates.size(), most_attempts); ++k) {
        Candidate& candidate = candidates[k];
        if (hunt.is_over() || hunt.referee.is_near()) break;
        const std::size_t values = std::max<std::size_t>(candidate.few_values(), 1024);
        if (candidate.fit(hunt, candidate.design, values).error_lsb() > rounded_once_lsb) {
            improve_front(hunt, candidate, arithmetic_moves, values);
            choose_window(hunt, candidate);
            improve_shape(hunt, candidate);
        }
        least_lsb = std::min(least_lsb, candidate.fit(hunt, candidate.design, values).error_lsb());
        Quantiser(hunt, candidate).run();
    }
    if (!std::isfinite(least_lsb))
        return "the outputs are too few to fit a FIR; capture a few thousand, of random input";
    return fmt::format(
        "the best FIR leaves an RMS error of {:.3g} LSB, but no whole coefficients and output steps that "
        "were tried give every output; capture more random input, or pin more keys",
        least_lsb);
}

}  // namespace qddc
