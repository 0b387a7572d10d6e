#pragma once

#include <algorithm>
#include <cmath>
#include <tuple>

#include "blocks/cic/cic.h"
#include "verify/match/staged_cic.h"
#include "verify/match/step_fit.h"
#include "verify/match/structure.h"
#include "verify/match/target.h"

namespace qddc {

/// Says how well a pruning of one of some structures explains a run's outputs. Its types are StagedCic's.
template <class Word, class Modular>
class PruningScorer {
public:
    struct Candidate {
        const Structure* structure;
        StagedCic<Word, Modular> cic;
        Rows rows;
        std::vector<Target> targets;
        int accumulator_bits;
    };

    /// A pruning whose first stages are decided; the others lose nothing more.
    struct Node {
        Candidate* candidate;
        const Target* target;
        Pruning pruning;
        double prior = 0;
        double noise = 0;  ///< The RMS error still unexplained, in output units.
        double cost = 0;   ///< Minus the logarithm of its likelihood, the prior included.

        auto order() const { return std::tie(candidate, pruning.rounding, pruning.lost); }
    };

    PruningScorer(const Pins& pins, const Opening& run, const std::vector<Structure>& structures) {
        candidates_.reserve(structures.size());
        for (const auto& structure : structures) add_candidate(pins, structure, run);
        // Hogenauer's rule, read backwards, says how much louder each stage's error is at the output.
        constexpr int reference_bits = 250;
        for (const int lost : hogenauer_pruning(*structures[0].design.cic, reference_bits))
            noise_bits_.push_back(reference_bits - lost);
    }

    std::vector<Candidate>& candidates() { return candidates_; }

    /// Values worked out so far.
    double work() const { return work_; }

    /// Sets the node's noise and cost.
    void score(Node& node) {
        run_stages(node);
        const Candidate& candidate = *node.candidate;
        const Target& target = *node.target;
        double outside = 0;
        for (std::size_t row = 0; row < candidate.rows.varied; ++row) {
            const double off_centre =
                target.off_centre[row] + target.gain * static_cast<double>(error_at(candidate, row));
            const double beyond = std::abs(off_centre) - 0.5;
            outside += (beyond + std::abs(beyond)) / 2;
        }
        const auto rows = static_cast<double>(candidate.rows.varied);
        work_ += rows * (sizeof(Word) == 8 ? 3 : 12);
        // Gaussian noise takes a uniform value out of its cell by noise^2 / 2 on average while it is small, and by
        // 0.8 noise once it is large. The entropy of their sum likewise goes from 1.8 noise to log(4.1 noise).
        outside /= rows;
        node.noise = std::sqrt(2 * outside + 1.57 * outside * outside);
        node.cost = node.prior + most_rows() * std::log1p(3.6 * node.noise + 17 * node.noise * node.noise) / 2;
    }

    /// The last comb's value in each of the candidate's rows, until the next call.
    const std::vector<Wide>& sums(const Node& node) {
        run_stages(node);
        const Rows& rows = node.candidate->rows;
        const int lost = node.pruning.lost.back();
        sums_.resize(rows.index.size());
        for (std::size_t row = 0; row < sums_.size(); ++row)
            sums_[row] = (rows.exact[row] + error_at(*node.candidate, row)) >> lost;
        work_ += 4 * static_cast<double>(sums_.size());
        return sums_;
    }

    /// The most bits that a stage can have lost, given the error that is left to explain.
    int most_lost(const Node& node, std::size_t stage) const {
        const double noise = (1.5 * node.noise + 3 / most_rows()) / std::abs(node.target->gain);
        const int bits = static_cast<int>(std::floor(std::log2(noise * std::sqrt(12.0 * noise_bits_.size())))) -
                         noise_bits_[stage] + 1;
        return std::min(bits, node.candidate->accumulator_bits - 1);
    }

    /// The bits by which a stage's error is louder at the output than the output's own.
    int noise_bits(std::size_t stage) const { return noise_bits_[stage]; }

private:
    static constexpr std::size_t max_values = 3072;
    static constexpr std::size_t max_samples = 32768;
    static constexpr std::size_t least_outputs = 256;

    void add_candidate(const Pins& pins, const Structure& structure, const Opening& run) {
        CicDesign cic = *structure.design.cic;
        cic.accumulator_bits = static_cast<int>(pins.cic_integer("accumulator_bits").value_or(cic.accumulator_bits));
        const auto channels = static_cast<std::size_t>(cic.input.channels());
        const std::size_t outputs =
            std::min({run.actual.size(), max_values / channels, std::max(max_samples / cic.decimation, least_outputs)});
        const std::size_t samples =
            static_cast<std::size_t>(std::max<std::int64_t>(cic.offset, 0)) + (outputs - 1) * cic.decimation + 1;
        if (samples > run.whole.codes.size()) return;
        StagedCic<Word, Modular> staged(cic, mixed_signal(structure.design, run, samples), outputs);
        staged.run({});
        std::vector<Wide> exact;
        for (std::size_t k = 0; k < outputs * channels; ++k) exact.push_back(staged.held(staged.result(k)));
        Rows rows = usable_rows(structure, run, exact);
        if (rows.varied < least_informative_outputs) return;
        auto targets = targets_for(rows, structure.fit.gain);
        candidates_.push_back(
            {&structure, std::move(staged), std::move(rows), std::move(targets), cic.accumulator_bits});
    }

    static Word error_at(const Candidate& candidate, std::size_t row) {
        return candidate.cic.held(candidate.cic.result(candidate.rows.index[row]) -
                                  static_cast<Modular>(candidate.rows.exact[row]));
    }

    void run_stages(const Node& node) {
        work_ += static_cast<double>(node.candidate->cic.run(node.pruning)) * (sizeof(Word) / 8.0);
    }

    double most_rows() const { return static_cast<double>(candidates_[0].rows.varied); }

    std::vector<Candidate> candidates_;
    std::vector<int> noise_bits_;
    std::vector<Wide> sums_;
    double work_ = 0;
};

}  // namespace qddc
