#include "designer/outlines.h"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace qddc {
namespace {

using Form = PlannedFilter::Form;

constexpr int max_second_cic_ratio = 16;
constexpr int max_ratio_after_first_cic = 1024;
constexpr int max_ratio_without_cic = 16384;
constexpr std::size_t max_firs = 7;
constexpr std::size_t most_tails = 24;
/// A guess at the taps more that a last FIR needs, to fall faster than the mask alone asks.
constexpr double steep_taps = 24;

double gain_of(double loss_db) {
    return std::pow(10, -loss_db / 20);
}

/// Kaiser's estimate for an equiripple filter.
double taps_for(double passband_db, double stopband_db, double transition) {
    return transition <= 0 ? HUGE_VAL : std::max((passband_db + stopband_db) / 2 - 13, 3.0) / (14.6 * transition) + 1;
}

double guess_last(const Demands& demands, const PlannedFilter& filter) {
    const double ripple_db = -20 * std::log10(ripple_deviation(demands.ripple_db));
    const double from_hz = demands.from_hz();
    if (filter.form == Form::half_band) {
        const double transition_hz = 2 * std::min(from_hz - filter.rate_hz / 4, filter.rate_hz / 4 - demands.edge_hz);
        const double rejection_db =
            std::max(ripple_db, demands.rejection_db(std::max(from_hz, filter.rate_hz / 2 - demands.edge_hz)));
        return taps_for(rejection_db, rejection_db, transition_hz / filter.rate_hz);
    }
    double taps = std::max(taps_for(ripple_db, 0, 1 - 2 * demands.edge_hz / filter.rate_hz), 3.0);
    for (const auto& [step_hz, rejection_db] : demands.mask) {
        if (step_hz > filter.rate_hz / 2) break;
        taps = std::max(taps, taps_for(ripple_db, rejection_db, (step_hz - demands.edge_hz) / filter.rate_hz));
    }
    return taps;
}

double guess_earlier(const Demands& demands, const PlannedFilter& filter) {
    const double low_hz = filter.low_rate_hz();
    const double kept_hz = std::min((demands.edge_hz + demands.from_hz()) / 2, low_hz / 2);
    const double stop_hz = std::max(low_hz - kept_hz, demands.from_hz());
    const double rejection_db = demands.rejection_db(std::max(low_hz, stop_hz));
    if (filter.form == Form::half_band)
        return taps_for(rejection_db, rejection_db, (2 * stop_hz - low_hz) / filter.rate_hz);
    return taps_for(15, rejection_db, (stop_hz - demands.edge_hz) / filter.rate_hz);
}

struct Tail {
    Plan firs;
    double multiplies = 0;
};

/// Lists the FIRs that can follow the CICs, from the last one back, and keeps the cheapest.
class TailSearch {
public:
    TailSearch(const Demands& demands, int ratio) : demands_(demands) { extend({}, ratio, demands.low_hz()); }

    std::vector<Tail> tails;

private:
    void extend(const Tail& tail, int rest, double low_hz) {
        if (tails.size() == most_tails && tail.multiplies >= tails.back().multiplies) return;
        if (rest == 1 && !tail.firs.empty()) {
            const auto place = std::find_if(tails.begin(), tails.end(),
                                            [&](const Tail& other) { return other.multiplies > tail.multiplies; });
            tails.insert(place, tail);
            tails.resize(std::min(tails.size(), most_tails));
            return;
        }
        for (int ratio = tail.firs.empty() ? 1 : 2; ratio <= rest && tail.firs.size() < max_firs; ++ratio) {
            if (rest % ratio != 0) continue;
            if (ratio == 2) add(tail, {Form::half_band, ratio, low_hz * ratio}, rest);
            add(tail, {Form::fir, ratio, low_hz * ratio}, rest);
        }
    }

    void add(Tail tail, PlannedFilter filter, int rest) {
        filter.guessed_taps = tail.firs.empty() ? guess_last(demands_, filter) : guess_earlier(demands_, filter);
        if (!(filter.guessed_taps <= max_designed_taps)) return;
        tail.multiplies +=
            filter.guessed_taps / (filter.form == Form::half_band ? 4 : 2) * filter.low_rate_hz() / demands_.low_hz();
        tail.firs.insert(tail.firs.begin(), filter);
        extend(tail, rest / filter.ratio, filter.rate_hz);
    }

    const Demands& demands_;
};

/// Whether CICs keep their aliases within the mask, which no later filter could mend, without too much droop.
/// A `steep` last FIR rejects all that folds to beside the band.
bool suffices(const Demands& demands, const Plan& cics, bool steep) {
    const auto gain = [&](double hz) { return gain_at(cics, 0, cics.size(), hz); };
    if (!(gain(demands.edge_hz) > least_edge_gain)) return false;
    const double low_hz = cics.back().low_rate_hz();
    const double transition_hz = steep ? 0 : std::max(std::min(demands.from_hz(), low_hz / 2) - demands.edge_hz, 0.0);
    for (const double hz : {demands.edge_hz, demands.edge_hz / 2, demands.edge_hz + transition_hz / 4}) {
        // The last FIR can fall faster than is expected of it, at the price of some taps.
        const double later = std::pow(expected_gain(demands, hz), 8) / gain(hz) * (hz > demands.edge_hz ? 0.5 : 1);
        for (const MaskEntry& step : demands.mask) {
            const double first = std::max(std::floor(step.from_hz / low_hz), 1.0);
            for (int k = 0; k <= (cics.size() > 1 ? cics.back().ratio : 1); ++k) {
                for (const double alias_hz : {(first + k) * low_hz - hz, (first + k) * low_hz + hz}) {
                    const bool is_masked = alias_hz >= step.from_hz && alias_hz <= demands.high_hz / 2;
                    if (is_masked && gain(alias_hz) * later > gain_of(demands.rejection_db(alias_hz))) return false;
                }
            }
        }
    }
    return true;
}

/// Of all the numbers of stages that suffice for these CICs, the most and the fewest.
std::vector<Plan> with_stages(const Demands& demands, Plan cics, bool steep) {
    const int most = demands.max_cic_stages;
    const int count = static_cast<int>(cics.size());
    const auto try_total = [&](int total) {
        for (int last = std::min(most, total); last >= 1; --last) {
            cics.front().stages = total - last;
            cics.back().stages = last;
            const bool is_allowed = count == 1 ? last == total : total - last >= 1 && total - last <= most;
            if (is_allowed && suffices(demands, cics, steep)) return true;
        }
        return false;
    };
    int high = most * count;
    while (high >= count && !try_total(high)) --high;
    if (high < count) return {};
    std::vector<Plan> fronts = {cics};
    int low = count;
    while (low < high && !try_total(low)) ++low;
    if (low < high) fronts.push_back(cics);
    return fronts;
}

/// The CICs that can go before FIRs with this ratio.
std::vector<Plan> fronts_for(const Demands& demands, int firs_ratio, bool steep) {
    const std::int64_t ratio = demands.ratio / firs_ratio;
    if (ratio == 1) return {{}};
    std::vector<Plan> fronts;
    for (int second = 1; second <= max_second_cic_ratio && second * firs_ratio <= max_ratio_after_first_cic; ++second) {
        if (ratio % second != 0 || ratio == second || ratio / second > max_cic_ratio) continue;
        Plan cics = {{Form::cic, static_cast<int>(ratio / second), demands.high_hz}};
        if (second > 1) cics.push_back({Form::cic, second, cics[0].low_rate_hz()});
        for (Plan& front : with_stages(demands, cics, steep)) fronts.push_back(std::move(front));
    }
    return fronts;
}

}  // namespace

double expected_gain(const Demands& demands, double hz) {
    if (hz >= demands.from_hz()) return gain_of(demands.rejection_db(hz));
    const double way = std::max(hz - demands.edge_hz, 0.0) / (demands.from_hz() - demands.edge_hz);
    return gain_of(demands.mask.front().rejection_db * way * way * way * way);
}

std::vector<Plan> outlines(const Demands& demands, bool varied) {
    struct Entry {
        double turn;
        Plan plan;
    };
    std::vector<Entry> entries;
    for (int ratio = 1; ratio <= std::min<std::int64_t>(demands.ratio, max_ratio_after_first_cic); ++ratio) {
        if (demands.ratio % ratio != 0) continue;
        std::vector<Plan> fronts = fronts_for(demands, ratio, false);
        const bool needs_steep = fronts.empty();
        if (needs_steep) fronts = fronts_for(demands, ratio, true);
        if (fronts.empty()) continue;
        TailSearch search(demands, ratio);
        for (Tail& tail : search.tails) {
            if (needs_steep) {
                tail.firs.back().guessed_taps += steep_taps;
                tail.multiplies += steep_taps / 2;
            }
            for (std::size_t k = 0; k < fronts.size(); ++k) {
                Plan plan = fronts[k];
                plan.insert(plan.end(), tail.firs.begin(), tail.firs.end());
                entries.push_back({tail.multiplies * (1 + (varied ? 1 : 0.05) * static_cast<double>(k)), plan});
            }
        }
    }
    if (entries.empty() && demands.ratio > max_ratio_after_first_cic && demands.ratio <= max_ratio_without_cic) {
        for (const Tail& tail : TailSearch(demands, static_cast<int>(demands.ratio)).tails)
            entries.push_back({tail.multiplies, tail.firs});
    }
    std::stable_sort(entries.begin(), entries.end(), [](const Entry& a, const Entry& b) { return a.turn < b.turn; });
    std::vector<Plan> plans;
    plans.reserve(entries.size());
    for (Entry& entry : entries) plans.push_back(std::move(entry.plan));
    return plans;
}

}  // namespace qddc
