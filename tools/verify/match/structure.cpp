#include "verify/match/structure.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "blocks/mixer/mixer.h"

namespace qddc {
namespace {

constexpr std::size_t max_decimations = 48;
/// Outputs that a positive offset may have withheld.
constexpr std::size_t max_withheld_outputs = 4;
/// A residual within this factor of the best is as good.
constexpr double as_good = 1.3;

struct Shape {
    int stages = 1;
    int delay = 1;
};

struct Trial {
    const FrontEnd* front = nullptr;
    int decimation = 0;
    Shape shape;
    OffsetFit fit;
    double spread = 1;

    /// Rounding of doubles must not decide between two exact fits.
    double misfit() const { return fit.residual / spread + 1e-11; }
};

bool same_mixer(const std::optional<MixerDesign>& a, const std::optional<MixerDesign>& b) {
    if (!a || !b) return !a && !b;
    return a->start_phase == b->start_phase && a->negation == b->negation &&
           std::equal(a->sequence.begin(), a->sequence.end(), b->sequence.begin(), b->sequence.end(),
                      [](Factor x, Factor y) { return x.c == y.c && x.s == y.s; });
}

/// The likeliest first.
std::vector<int> decimations(const Pins& pins, const Opening& run) {
    if (const auto pinned = pins.cic_integer("decimation")) return {static_cast<int>(*pinned)};
    const std::size_t inputs = run.whole.codes.size();
    const std::size_t outputs = run.whole.actual.size();
    const std::size_t most = std::min<std::size_t>((inputs - 1) / std::max<std::size_t>(outputs - 1, 1), 65536);
    const std::size_t least =
        std::max<std::size_t>(inputs / (outputs + run.whole.allow_missing + max_withheld_outputs), 1);
    std::vector<int> found;
    for (std::size_t r = most; r >= least && found.size() < max_decimations; --r) found.push_back(static_cast<int>(r));
    return found;
}

/// By delay, and then by stages. The rough ones are enough to tell the right mixer and decimation from the wrong.
std::vector<Shape> shapes(const Pins& pins, bool rough) {
    auto stages = pins.cic_integer("stages");
    if (pins["cic"]["pruning"].is_list()) stages = pins["cic"]["pruning"].setting().children.size() / 2;
    const auto delay = pins.cic_integer("differential_delay");
    std::vector<Shape> found;
    for (int m = 1; m <= 8; ++m) {
        for (int n = 1; n <= 12; ++n) {
            const bool n_fits = stages ? n == *stages : !rough || n == 1 || n == 3 || n == 7;
            if (n_fits && (delay ? m == *delay : !rough || m == 1 || m == 3)) found.push_back({n, m});
        }
    }
    return found;
}

Trial best_shape(const Opening& run, const FrontEnd& front, int decimation, const OffsetFitter& fitter,
                 const std::vector<Shape>& shapes) {
    const Wave mixed = to_wave(mixed_signal(front.design, run, fitter.samples_needed()));
    const double spread = fitter.spread();
    Trial best;
    Wave wave;
    Shape applied{0, 0};
    for (const Shape shape : shapes) {
        if (shape.delay != applied.delay) {
            wave = mixed;
            applied = {0, shape.delay};
        }
        for (; applied.stages < shape.stages; ++applied.stages)
            apply_boxcar(wave, static_cast<std::size_t>(decimation) * shape.delay);
        const Trial trial{&front, decimation, shape, fitter.fit(wave, std::max(decimation / 2, 1)), spread};
        if (trial.misfit() < 0.99 * best.misfit()) best = trial;
    }
    return best;
}

std::optional<OffsetFitter> fitter_for(const Pins& pins, const Opening& run, int decimation) {
    OffsetFitter fitter(run, decimation);
    if (const auto offset = pins.cic_integer("offset")) fitter.pin_offset(*offset);
    return fitter.informative_outputs() >= least_informative_outputs ? std::optional(fitter) : std::nullopt;
}

bool fits_better(const Trial& a, const Trial& b) {
    return a.misfit() < b.misfit();
}

/// The best shape for the few decimations, each with its mixer, whose rough fits are the best.
Trial first_fit(const Pins& pins, const Opening& run, const std::vector<FrontEnd>& fronts) {
    std::vector<Trial> trials;
    for (const int decimation : decimations(pins, run)) {
        const auto fitter = fitter_for(pins, run, decimation);
        if (!fitter) break;
        Trial best;
        for (const auto& front : fronts) {
            best = std::min(best, best_shape(run, front, decimation, *fitter, shapes(pins, true)), fits_better);
        }
        if (best.front != nullptr) trials.push_back(best);
        // With a wrong decimation, the outputs drift away from their inputs and most of them fit nothing.
        if (best.misfit() < 0.2 && fitter->informative_outputs() >= 96) break;
    }
    std::stable_sort(trials.begin(), trials.end(), fits_better);
    trials.resize(std::min<std::size_t>(trials.size(), 4));
    Trial best;
    for (const Trial& rough : trials) {
        const auto fitter = *fitter_for(pins, run, rough.decimation);
        best =
            std::min(best, best_shape(run, *rough.front, rough.decimation, fitter, shapes(pins, false)), fits_better);
    }
    return best;
}

}  // namespace

std::vector<Keys> mixer_choices(const std::string& name) {
    std::vector<Keys> choices = {{}};
    for (const auto& [shift, phases] : {std::pair{"-fs/4", 4}, {"+fs/4", 4}, {"fs/2", 2}}) {
        choices.push_back({fmt::format("{}.shift={}", name, shift)});
        for (int phase = 1; phase < phases; ++phase) {
            choices.push_back({fmt::format("{}.shift={}", name, shift), fmt::format("{}.start_phase={}", name, phase)});
        }
    }
    // Fs/4 turned by 45 degrees, one channel of it alone, and Fs/2 and no shift turned by 90 degrees or 180.
    const std::pair<const char*, int> sequences[] = {{"[[1, 1], [1, -1], [-1, -1], [-1, 1]]", 4},
                                                     {"[[1, 1], [-1, 1], [-1, -1], [1, -1]]", 4},
                                                     {"[[1, 0], [0, 0], [-1, 0], [0, 0]]", 4},
                                                     {"[[1, 0], [1, 0], [-1, 0], [-1, 0]]", 4},
                                                     {"[[0, 1], [0, -1]]", 2},
                                                     {"[[0, 1]]", 1},
                                                     {"[[0, -1]]", 1},
                                                     {"[[-1, 0]]", 1}};
    for (const auto& [sequence, phases] : sequences) {
        choices.push_back({fmt::format("{}.sequence={}", name, sequence)});
        for (int phase = 1; phase < phases; ++phase) {
            choices.push_back(
                {fmt::format("{}.sequence={}", name, sequence), fmt::format("{}.start_phase={}", name, phase)});
        }
    }
    return choices;
}

std::vector<FrontEnd> front_ends(const Pins& pins, const Opening& run, const std::vector<Negation>& negations) {
    std::vector<FrontEnd> fronts;
    for (const Keys& choice : mixer_choices("mixer")) {
        for (const Negation negation : negations) {
            Keys keys = choice;
            if (!keys.empty()) keys.push_back(fmt::format("mixer.negation={}", name_of(negation)));
            auto design = pins.front_end(keys);
            if (!design || design->output.complex != run.actual_is_complex) continue;
            if (std::none_of(fronts.begin(), fronts.end(),
                             [&](const FrontEnd& f) { return same_mixer(f.design.mixer, design->mixer); })) {
                fronts.push_back({keys, std::move(*design)});
            }
        }
    }
    return fronts;
}

std::vector<Structure> find_structures(const Pins& pins, const Opening& run) {
    const auto fronts = front_ends(pins, run);
    const auto rough_fronts = front_ends(pins, run, {Negation::widen, Negation::wrap});
    Trial best = first_fit(pins, run, rough_fronts);
    if (best.front == nullptr) return {};
    const int decimation = best.decimation;

    // A rough fit can be a sample out, with the mixer a phase out to make up for it. So the shape is found first, and
    // then the mixer and the offset again.
    const auto fitter = *fitter_for(pins, run, decimation);
    std::vector<Trial> trials;
    for (int pass = 0; pass < 2; ++pass) {
        trials.clear();
        for (const auto& front : fronts) trials.push_back(best_shape(run, front, decimation, fitter, {best.shape}));
        best = *std::min_element(trials.begin(), trials.end(), fits_better);
        const Trial reshaped = best_shape(run, *best.front, decimation, fitter, shapes(pins, false));
        if (reshaped.shape.stages == best.shape.stages && reshaped.shape.delay == best.shape.delay) break;
        if (pass == 0) best = reshaped;
    }

    // Half a turn of the mixer fits as well with a negative gain, which hardware rarely has.
    std::stable_partition(trials.begin(), trials.end(), [](const Trial& trial) { return trial.fit.gain > 0; });
    std::vector<Structure> structures;
    for (const Trial& trial : trials) {
        if (trial.misfit() > as_good * best.misfit()) continue;
        Keys keys = trial.front->keys + Keys{fmt::format("cic.stages={}", trial.shape.stages),
                                             fmt::format("cic.decimation={}", trial.decimation),
                                             fmt::format("cic.differential_delay={}", trial.shape.delay),
                                             fmt::format("cic.offset={}", trial.fit.offset)};
        if (auto design = pins.front_end(keys))
            structures.push_back({keys, std::move(*design), trial.fit, trial.spread});
    }
    return structures;
}

}  // namespace qddc
