#include "designer/search.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <future>
#include <set>

#include "design/bounds.h"
#include "design/load.h"
#include "design/response.h"
#include "designer/fitting.h"
#include "designer/outlines.h"
#include "designer/quantising.h"
#include "explore/ranking.h"

namespace qddc {
namespace {

// The work, counted from the start, at which each part of the search ends. A core does about 2e9 in a second.
constexpr double screening_end = 2.5e9;
constexpr double tuning_end = 3.5e9;
constexpr double finishing_end = 7.5e9;
constexpr double polishing_end = 1e10;
constexpr double end_without_draft = 5e9;
constexpr double end_without_chain = 2e10;
constexpr double thrift_work = 6e8;
constexpr double glance_work = 1.5e8;
/// For writing a design and finding its figures.
constexpr double describing_work = 2e7;

constexpr std::size_t tuned_drafts = 6;
constexpr std::size_t finished_drafts = 12;
constexpr std::size_t patient_failures = 32;
constexpr double longest_glanced_filter = 160;

/// Less is better, in the first entry that differs.
using Standing = std::vector<double>;

struct Draft {
    Plan plan;
    Standing standing;
};

struct Finalist {
    Draft draft;  ///< With the finished chain's standing.
    FinishedChain chain;
};

/// All that the search chooses, as against what the fits find.
std::string choices_of(const Plan& plan) {
    std::string text;
    for (const PlannedFilter& filter : plan)
        text += fmt::format("{} {} {} {} {};", static_cast<int>(filter.form), filter.ratio, filter.stages, filter.delay,
                            filter.extra_coefficients);
    return text;
}

std::string rates_of(Plan plan) {
    for (PlannedFilter& filter : plan) filter = {filter.form, filter.ratio};
    return choices_of(plan);
}

/// The plans that differ by one small choice, the smaller hardware first.
std::vector<Plan> plans_near(const Demands& demands, Plan plan) {
    if (plan.back().is_cic()) plan.push_back({PlannedFilter::Form::fir, 1, demands.low_hz()});
    std::vector<Plan> plans;
    for (const int change : {-1, 1}) {
        for (std::size_t k = 0; k + 1 < plan.size(); ++k) {
            const PlannedFilter& filter = plan[k];
            if (!filter.is_cic()) plans.emplace_back(plan)[k].extra_coefficients += change;
            if (filter.is_cic() && filter.stages + change >= 1 && filter.stages + change <= demands.max_cic_stages)
                plans.emplace_back(plan)[k].stages += change;
            if (filter.is_cic() && filter.delay + change >= 1 && filter.delay + change <= 2)
                plans.emplace_back(plan)[k].delay += change;
        }
    }
    const auto droops = [&](const Plan& near) {
        return gain_at(near, 0, near.size() - 1, demands.edge_hz) < least_edge_gain;
    };
    plans.erase(std::remove_if(plans.begin(), plans.end(), droops), plans.end());
    return plans;
}

/// Checks the quantised chain with the figures that `describe` gives, which owe nothing to the fits.
bool meets(const Demands& demands, const Design& design) {
    const ChainResponse response(design);
    const auto weakest = response.weakest_point(demands.mask);
    if (!(response.passband_ripple_db() <= demands.ripple_db) || (weakest && !(weakest->margin_db >= 0))) return false;
    const double beside =
        strongest(response.links(), demands.edge_hz, std::min(demands.from_hz(), response.top_hz())).magnitude;
    return beside <= extremes(response.links(), 0, demands.edge_hz).second * (1 + 1e-12) && !may_overflow(design) &&
           overload_warnings(design).empty();
}

class ChainSearch {
public:
    ChainSearch(const Specification& specification, const SearchProgress& progress)
        : specification_(specification), demands_(specification.demands), progress_(progress) {}

    std::vector<FinishedChain> run() {
        screen();
        tune();
        finish_drafts();
        polish();
        std::vector<FinishedChain> chains;
        chains.reserve(finalists_.size());
        for (Finalist& finalist : finalists_) chains.push_back(std::move(finalist.chain));
        return chains;
    }

private:
    /// Fits the outlines, the most promising first. While none fits, it takes ever longer strides through them.
    void screen() {
        const std::vector<Plan> plans = outlines(demands_, specification_.has_wishes);
        for (std::size_t k = 0; k < plans.size();
             k += drafts_.empty() ? 1 + k * k / (8 * patient_failures * patient_failures) : 1) {
            if (work_ > (drafts_.empty() ? end_without_draft : screening_end)) break;
            report("fitting filters");
            const bool is_bounded = !drafts_.empty() && !specification_.has_wishes;
            add_draft(plans[k], is_bounded ? 1.2 * planned_multiplies(drafts_[0].plan) + 2 : HUGE_VAL);
        }
    }

    /// From the best draft of each split, moves to a better one nearby for as long as there is one.
    void tune() {
        for (Draft draft : best_of_each_split(tuned_drafts)) {
            for (bool has_moved = true; has_moved;) {
                has_moved = false;
                for (const Plan& near : plans_near(demands_, draft.plan)) {
                    if (work_ > tuning_end) return;
                    report("tuning the best");
                    const auto next =
                        add_draft(near, specification_.has_wishes ? HUGE_VAL : planned_multiplies(draft.plan));
                    if (!next || !(next->standing < draft.standing)) continue;
                    draft = *next;
                    has_moved = true;
                }
            }
        }
    }

    void finish_drafts() {
        for (const Draft& draft : best_of_each_split(finished_drafts)) {
            if (work_ > (finalists_.empty() ? end_without_chain : finishing_end)) return;
            finish(draft.plan);
        }
        for (const Draft& draft : drafts_) {
            if (finalists_.empty() && work_ < end_without_chain) finish(draft.plan);
        }
    }

    /// The same moves from the best finished chain, which also finds whether a smaller CIC would do as well.
    void polish() {
        for (std::string start; !finalists_.empty() && start != choices_of(finalists_[0].draft.plan);) {
            const Plan best = finalists_[0].draft.plan;
            start = choices_of(best);
            for (const Plan& near : plans_near(demands_, best)) {
                if (work_ > polishing_end) return;
                const auto plan = fitted_plan(
                    demands_, near, specification_.has_wishes ? HUGE_VAL : planned_multiplies(best) + 1, work_);
                if (plan) finish(*plan);
                if (start != choices_of(finalists_[0].draft.plan)) break;
            }
        }
    }

    std::optional<Draft> add_draft(const Plan& outline, double most_multiplies) {
        if (!drafted_.insert(choices_of(outline)).second) return std::nullopt;
        const auto plan = fitted_plan(demands_, outline, most_multiplies, work_);
        if (!plan) return std::nullopt;
        // Error to spare will become powers of two, and a filter less is worth a fraction of a multiply.
        Draft draft{*plan,
                    {planned_multiplies(*plan) + 0.7 * plan->back().error + 0.2 * static_cast<double>(plan->size())}};
        if (specification_.has_wishes) {
            const Plan rough = roughly_quantised(*plan);
            draft.standing = {HUGE_VAL};
            for (const bool shares : sharings()) {
                const auto file = file_of(rough, shares);
                if (file)
                    draft.standing =
                        std::min(draft.standing, standing(draft_study_, on_paper(draft_study_, file->design)));
            }
        }
        drafts_.insert(std::upper_bound(drafts_.begin(), drafts_.end(), draft,
                                        [](const Draft& a, const Draft& b) { return a.standing < b.standing; }),
                       draft);
        return draft;
    }

    std::vector<Draft> best_of_each_split(std::size_t count) const {
        std::set<std::string> splits;
        std::vector<Draft> best;
        for (const Draft& draft : drafts_) {
            if (best.size() < count && splits.insert(rates_of(draft.plan)).second) best.push_back(draft);
        }
        return best;
    }

    void finish(const Plan& plan) {
        if (!finished_.insert(choices_of(plan)).second) return;
        report("quantising");
        bool is_done = finish(plan, thrift_work);
        if (!is_done || specification_.has_wishes) is_done |= finish(plan, 0);
        if (is_done || !finalists_.empty()) return;
        // Rounding the earlier FIRs has left more to the last than it can do, so they get a coefficient to spare.
        Plan roomier = plan;
        for (std::size_t k = 0; k + 1 < plan.size(); ++k)
            roomier[k].extra_coefficients = plan[k].is_cic() ? 0 : 1 + plan[k].coefficients / 16;
        if (!finished_.insert(choices_of(roomier)).second) return;
        if (const auto fitted = fitted_plan(demands_, roomier, HUGE_VAL, work_)) finish(*fitted, thrift_work);
    }

    bool finish(const Plan& plan, double thrift) {
        const auto whole = quantised_plan(specification_, plan, thrift, work_);
        if (!whole) return false;
        for (const bool shares : sharings()) {
            auto file = file_of(*whole, shares);
            if (file && shares && !overload_warnings(file->design).empty()) file = file_of(*whole, false);
            if (!file || !meets(demands_, file->design)) return false;
            const Point point = on_paper(specification_.study, file->design);
            Finalist finalist{{plan, standing(specification_.study, point)},
                              {plan_text(*whole, specification_.interpolates), *file, point}};
            const auto is_worse = [&](const Finalist& other) { return finalist.draft.standing < other.draft.standing; };
            const auto place = std::find_if(finalists_.begin(), finalists_.end(), is_worse);
            finalists_.insert(place, std::move(finalist));
        }
        return true;
    }

    std::optional<ChainFile> file_of(const Plan& plan, bool shares) {
        work_ += describing_work;
        try {
            return chain_file(specification_, plan, shares);
        } catch (const Error&) {
            return std::nullopt;
        }
    }

    std::vector<bool> sharings() const {
        return specification_.has_wishes ? std::vector{true, false} : std::vector{true};
    }

    /// Roughly rounded taps miss the demands, which the finished ones will meet.
    Study without_demands(Study study) const {
        const auto is_demand = [&](const Requirement& requirement) {
            return is_fitted_figure(study.metrics[requirement.metric]);
        };
        study.requirements.erase(std::remove_if(study.requirements.begin(), study.requirements.end(), is_demand),
                                 study.requirements.end());
        return study;
    }

    void report(const char* activity) const { progress_(std::min(work_ / polishing_end, 1.0), activity); }

    const Specification& specification_;
    const Demands& demands_;
    const SearchProgress& progress_;
    const Study draft_study_ = without_demands(specification_.study);
    double work_ = 0;
    std::set<std::string> drafted_;
    std::set<std::string> finished_;
    std::vector<Draft> drafts_;  ///< The best first, like the finalists.
    std::vector<Finalist> finalists_;
};

}  // namespace

std::vector<FinishedChain> find_chains(const Specification& specification, const SearchProgress& progress) {
    if (!specification.has_wishes) return ChainSearch(specification, progress).run();

    // What would be found without the wishes may meet them best, so that search runs too, beside the other.
    Specification plain = specification;
    plain.has_wishes = false;
    plain.study.requirements.clear();
    plain.study.goals.erase(plain.study.goals.begin(), plain.study.goals.end() - default_goals.size());
    const SearchProgress silent = [](double, const std::string&) {};
    auto others = std::async(std::launch::async, [&] { return ChainSearch(plain, silent).run(); });
    std::vector<FinishedChain> chains = ChainSearch(specification, progress).run();
    for (FinishedChain& chain : others.get()) chains.push_back(std::move(chain));
    sort_chains(specification.study, chains);
    return chains;
}

void sort_chains(const Study& study, std::vector<FinishedChain>& chains) {
    std::stable_sort(chains.begin(), chains.end(),
                     [&](const auto& a, const auto& b) { return standing(study, a.point) < standing(study, b.point); });
}

bool seems_possible(const Demands& demands) {
    double work = 0;
    std::vector<Plan> plans = outlines(demands, true);
    // A long filter takes too long to fit. The length of a last one is easy to foresee.
    const auto is_long = [](const PlannedFilter& filter) { return filter.guessed_taps > longest_glanced_filter; };
    const auto is_long_early = [&](const Plan& plan) { return std::any_of(plan.begin(), plan.end() - 1, is_long); };
    plans.erase(std::remove_if(plans.begin(), plans.end(), is_long_early), plans.end());
    for (std::size_t k = 0; k < plans.size() && work < glance_work; k += 1 + k / 2) {
        if (is_long(plans[k].back()) ? plans[k].back().guessed_taps < 0.9 * max_designed_taps
                                     : fitted_plan(demands, plans[k], HUGE_VAL, work).has_value())
            return true;
    }
    return false;
}

}  // namespace qddc
