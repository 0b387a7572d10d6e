#include "verify/match/pruning_search.h"

#include <algorithm>
#include <cmath>

#include "blocks/cic/cic.h"
#include "stage/names.h"
#include "verify/match/pruning_scorer.h"

namespace qddc {
namespace {

// Work is counted in values worked out, never in time, so that the same data always gives the same answer.
constexpr double max_work = 9e9;
constexpr double work_of_judging = 1e7;

// What each choice costs before the data is seen, in nats.
constexpr double cost_of_loss = 1;
constexpr double cost_of_each_bit_spared = 0.25;
constexpr double cost_of_rounded_pruning = 3;
constexpr double cost_of_multiplier = 8;
constexpr double cost_of_negative_gain = 8;

template <class Word, class Modular>
class Search {
public:
    Search(const Pins& pins, const Opening& run, const std::vector<Structure>& structures, const Judge& judge)
        : pins_(pins),
          judge_(judge),
          cic_(*structures[0].design.cic),
          stages_(2 * static_cast<std::size_t>(cic_.stages)),
          scorer_(pins, run, structures) {
        for (std::size_t k = 0; k < rounding_names.size(); ++k) {
            const auto rounding = static_cast<Rounding>(k);
            if (pins["cic"]["pruning_rounding"].choice(rounding_names, rounding) == rounding)
                roundings_.push_back(rounding);
        }
    }

    bool run() {
        const Field pinned = pins_["cic"]["pruning"];
        if (pinned && pinned.word() != "hogenauer") return try_pinned(pinned);
        std::vector<Node> roots = make_roots();
        if (roots.empty() || try_finalists(roots, 4)) return !roots.empty();
        if (try_hogenauer(roots)) return true;
        for (double width = 8; !pinned && width >= 8;) {
            const double work_before = work();
            if (try_beam(roots, static_cast<std::size_t>(width))) return true;
            const double affordable = width * (max_work - work()) / (work() - work_before + 1e6);
            width = !was_beam_full_ || affordable < 2 * width ? 0 : affordable < 24 * width ? affordable : 8 * width;
        }
        // A multiplier that is nearly a power of two is the last resort: it could also mimic a little pruning.
        return try_finalists(make_roots(true), 4);
    }

private:
    using Node = typename PruningScorer<Word, Modular>::Node;

    double work() const { return scorer_.work() + judging_work_; }

    /// The unpruned designs. Those with a multiplier are kept if they fit better than any without, or else alone.
    std::vector<Node> make_roots(bool only_multipliers = false) {
        std::vector<Node> roots;
        for (auto& candidate : scorer_.candidates()) {
            for (const auto& target : candidate.targets) {
                if (only_multipliers && !target.step.multiplies) continue;
                const double prior =
                    (target.step.multiplies ? cost_of_multiplier : 0) + (target.gain < 0 ? cost_of_negative_gain : 0);
                scorer_.score(roots.emplace_back(Node{&candidate, &target, {}, prior}));
            }
        }
        keep_best(roots, roots.size());
        if (!roots.empty() && !roots[0].target->step.multiplies) {
            roots.erase(
                std::remove_if(roots.begin(), roots.end(), [](const Node& n) { return n.target->step.multiplies; }),
                roots.end());
        }
        return roots;
    }

    static void keep_best(std::vector<Node>& nodes, std::size_t count) {
        std::stable_sort(nodes.begin(), nodes.end(), [](const Node& a, const Node& b) { return a.cost < b.cost; });
        nodes.erase(nodes.begin() + static_cast<std::ptrdiff_t>(std::min(count, nodes.size())), nodes.end());
    }

    bool propose(const Node& node, const OpenSteps& steps) {
        judging_work_ += work_of_judging;
        const auto& lost = node.pruning.lost;
        return judge_(
            {node.candidate->structure, {lost.begin(), lost.begin() + stages_}, node.pruning.rounding, steps});
    }

    /// Tries the output steps that fit a pruning as it stands.
    template <class Fit>
    bool try_steps(const Node& node, Fit fit) {
        if (work() > 1.5 * max_work) return false;
        const std::vector<Wide>& sums = scorer_.sums(node);
        const Rows& rows = node.candidate->rows;
        StepGain gain = node.target->step;
        gain.shift -= node.pruning.lost.back();
        // A multiplier next to a power of two can mimic a rounding rule, so the plain shift has the first turn.
        auto fits = fit(sums, rows.output, {gain.sign, gain.shift, false});
        if (fits.empty() && gain.multiplies) fits = fit(sums, rows.output, gain);
        return std::any_of(fits.begin(), fits.end(), [&](const OpenSteps& steps) { return propose(node, steps); });
    }

    /// Whether every sum may be in its cell, given that a fitted gain is not exact.
    static bool is_near_enough(const Node& node) { return node.noise < (node.target->step.multiplies ? 0.1 : 0.002); }

    /// Tries the best of some scored nodes thoroughly, and offers the very best as a near miss.
    bool try_finalists(std::vector<Node> nodes, std::size_t count) {
        keep_best(nodes, 4 * count);
        for (const Node& node : nodes) {
            if (try_steps(node, fit_one_step)) return true;
        }
        keep_best(nodes, count);
        for (const Node& node : nodes) {
            if (try_steps(node, fit_two_steps)) return true;
        }
        if (nodes.empty()) return false;
        const Target& target = *nodes[0].target;
        const int extra_bits = target.step.multiplies ? 20 : 0;
        const int shift = target.step.shift + extra_bits;
        return propose(nodes[0], {{std::llround(std::ldexp(target.gain, shift)), shift - nodes[0].pruning.lost.back(),
                                   target.rounding}});
    }

    void add_with_roundings(Node node, const std::vector<int>& lost, std::vector<Node>& nodes) {
        if (lost.back() >= node.candidate->accumulator_bits) return;
        for (std::size_t k = 0; k < node.pruning.lost.size(); ++k)
            node.pruning.lost[k] = static_cast<std::uint8_t>(lost[std::min(k, stages_ - 1)]);
        for (const Rounding rounding : roundings_) {
            node.pruning.rounding = rounding;
            scorer_.score(nodes.emplace_back(node));
        }
    }

    bool try_pinned(const Field& pinned) {
        std::vector<int> lost(stages_);
        for (std::size_t k = 0; pinned.is_list() && k < stages_; ++k)
            lost[k] = pinned.list(stages_, stages_)[k].small_integer(0, 255);
        std::vector<Node> nodes;
        for (const bool only_multipliers : {false, true}) {
            for (const Node& root : make_roots(only_multipliers)) add_with_roundings(root, lost, nodes);
        }
        return try_finalists(nodes, 8);
    }

    /// Most pruned cores follow Hogenauer's rule, with each loss at a stage's input or at its output.
    bool try_hogenauer(std::vector<Node> roots) {
        keep_best(roots, 12);
        std::vector<Node> nodes;
        for (const Node& root : roots) {
            const int loudest = scorer_.most_lost(root, stages_ - 1) + scorer_.noise_bits(stages_ - 1) + 2;
            for (int discarded = std::max(loudest - 9, 1); discarded <= loudest; ++discarded) {
                std::vector<int> lost = hogenauer_pruning(cic_, discarded);
                if (lost.back() == 0) continue;
                add_with_roundings(root, lost, nodes);
                lost.insert(lost.begin(), 0);
                lost.pop_back();
                add_with_roundings(root, lost, nodes);
            }
        }
        return try_finalists(nodes, 8);
    }

    /// Adds each loss that a node may have at its next stage. Returns whether one of them was the answer.
    bool expand(const Node& node, std::size_t stage, std::vector<Node>& children) {
        children.push_back(node);
        const int before = node.pruning.lost[stage];
        const int most = scorer_.most_lost(node, stage);
        for (const Rounding rounding : before == 0 ? roundings_ : std::vector{node.pruning.rounding}) {
            for (int lost = before + 1; lost <= most; ++lost) {
                Node child = node;
                std::fill(child.pruning.lost.begin() + stage, child.pruning.lost.end(), lost);
                child.pruning.rounding = rounding;
                child.prior += cost_of_loss + cost_of_each_bit_spared * (most - lost) +
                               (before == 0 && rounding != Rounding::floor ? cost_of_rounded_pruning : 0);
                scorer_.score(child);
                if (is_near_enough(child) && try_steps(child, fit_one_step)) return true;
                children.push_back(child);
            }
        }
        return false;
    }

    bool try_beam(std::vector<Node> beam, std::size_t width) {
        was_beam_full_ = false;
        for (std::size_t stage = 0; stage < stages_; ++stage) {
            was_beam_full_ |= beam.size() > width;
            keep_best(beam, beam.size());
            // Rounded pruning is rare, has seven kinds and is slow to run, so it may not crowd out truncation.
            const std::size_t room = roundings_.size() > 1 ? width / 16 + 8 : width;
            std::size_t rounded = 0;
            const auto is_surplus = [&](const Node& n) {
                return n.pruning.rounding != Rounding::floor && ++rounded > room;
            };
            beam.erase(std::remove_if(beam.begin(), beam.end(), is_surplus), beam.end());
            keep_best(beam, width);
            std::stable_sort(beam.begin(), beam.end(),
                             [](const Node& a, const Node& b) { return a.order() < b.order(); });
            std::vector<Node> children;
            for (const Node& node : beam) {
                if (work() > 1.2 * max_work) break;
                if (expand(node, stage, children)) return true;
            }
            beam = std::move(children);
        }
        return try_finalists(beam, std::min<std::size_t>(width, 64));
    }

    const Pins& pins_;
    const Judge& judge_;
    const CicDesign& cic_;
    std::size_t stages_;
    PruningScorer<Word, Modular> scorer_;
    std::vector<Rounding> roundings_;
    double judging_work_ = 0;
    bool was_beam_full_ = false;
};

}  // namespace

bool search_pruning(const Pins& pins, const Opening& run, const std::vector<Structure>& structures,
                    const Judge& judge) {
    std::int64_t bits = pins.cic_integer("accumulator_bits").value_or(0);
    for (const auto& structure : structures)
        bits = std::max<std::int64_t>(bits, structure.design.cic->accumulator_bits);
    if (bits <= 62) return Search<std::int64_t, std::uint64_t>(pins, run, structures, judge).run();
    return bits <= max_searched_accumulator_bits && Search<__int128_t, __uint128_t>(pins, run, structures, judge).run();
}

}  // namespace qddc
