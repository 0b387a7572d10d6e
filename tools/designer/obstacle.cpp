#include "designer/obstacle.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "design/response.h"
#include "design/warnings.h"
#include "designer/search.h"

namespace qddc {
namespace {

constexpr int halvings = 6;
constexpr double least_ripple_db = 1e-9;
/// What coefficients of 32 bits can be trusted to give.
constexpr double most_rejection_db = 160;
/// CICs can reject more far from the band, but past this no search is made.
constexpr double hopeless_rejection_db = 220;

/// The value nearest to `hard`, on the way to `easy`, with which `change` makes the demands possible.
template <class Change>
std::optional<double> reachable(const Demands& demands, double hard, double easy, Change change) {
    const auto is_possible = [&](double value) {
        Demands changed = demands;
        change(changed, value);
        return seems_possible(changed);
    };
    if (!is_possible(easy)) return std::nullopt;
    for (int k = 0; k < halvings; ++k) {
        const double middle = (hard + easy) / 2;
        (is_possible(middle) ? easy : hard) = middle;
    }
    return easy;
}

double deepest_db(const Demands& demands) {
    double most_db = 0;
    for (const MaskEntry& entry : demands.mask) most_db = std::max(most_db, entry.rejection_db);
    return most_db;
}

/// The fewest stages, above those allowed, that make the demands possible.
std::optional<int> enough_stages(Demands demands) {
    while (++demands.max_cic_stages <= max_target_cic_stages) {
        if (seems_possible(demands)) return demands.max_cic_stages;
    }
    return std::nullopt;
}

void cap_rejection(Demands& demands, double most_db) {
    for (MaskEntry& entry : demands.mask) entry.rejection_db = std::min(entry.rejection_db, most_db);
}

void start_mask_at(Demands& demands, double from_hz) {
    auto& mask = demands.mask;
    while (mask.size() > 1 && mask[1].from_hz <= from_hz) mask.erase(mask.begin());
    mask.front().from_hz = std::max(mask.front().from_hz, from_hz);
}

}  // namespace

std::optional<Obstacle> plain_obstacle(const Specification& specification) {
    const Demands& demands = specification.demands;
    if (2 * demands.edge_hz > demands.low_hz() * (1 + 1e-12)) {
        return Obstacle{
            "analysis.bandwidth",
            fmt::format(
                "a band of {} does not fit the lowest rate, {}; narrow it to less than that, or change the rate less",
                format_hz(2 * demands.edge_hz), format_hz(demands.low_hz()))};
    }
    for (const auto& [code, message] : design_warnings(specification.trial)) {
        if (code == "overloaded" || code == "may-overflow") return Obstacle{code, "whatever the filters, " + message};
    }
    if (!std::isnormal(specification.blocks_gain))
        return Obstacle{"chain", "its blocks pass nothing at the band's centre, whatever the filters"};
    if (demands.from_hz() <= demands.edge_hz || demands.ripple_db == 0 || deepest_db(demands) > hopeless_rejection_db)
        return demand_in_the_way(demands);
    return std::nullopt;
}

Obstacle demand_in_the_way(const Demands& demands) {
    const bool starts_in_band = demands.from_hz() <= demands.edge_hz;
    const double most_db = deepest_db(demands);
    std::vector<std::string> ways;
    std::optional<double> rejection_db;
    std::optional<double> ripple;
    if (!starts_in_band) {
        rejection_db = reachable(demands, std::min(most_db, most_rejection_db), std::min(most_db, 10.0), cap_rejection);
        if (most_db <= most_rejection_db) {
            ripple = reachable(demands, std::log(std::max(demands.ripple_db, least_ripple_db)),
                               std::log(std::max(demands.ripple_db, 3.0)),
                               [](Demands& changed, double value) { changed.ripple_db = std::exp(value); });
        }
    }
    const auto gap =
        most_db > most_rejection_db
            ? std::nullopt
            : reachable(demands, std::log(std::max(demands.from_hz() - demands.edge_hz, 1e-4 * demands.low_hz())),
                        std::log(demands.low_hz() - demands.edge_hz), [](Demands& changed, double value) {
                            start_mask_at(changed, changed.edge_hz + std::exp(value));
                        });
    if (rejection_db) ways.push_back(fmt::format("a rejection of about {:.0f} dB", std::floor(*rejection_db)));
    if (gap)
        ways.push_back(fmt::format("a mask that starts at about {}", format_hz(demands.edge_hz + std::exp(*gap), 5)));
    if (ripple) ways.push_back(fmt::format("a ripple of about {:.2g} dB", std::exp(*ripple)));
    const bool may_lack_stages = !starts_in_band && demands.ripple_db > 0 && most_db <= hopeless_rejection_db;
    if (const auto stages = may_lack_stages ? enough_stages(demands) : std::nullopt)
        ways.push_back(fmt::format("this mask with target.max_cic_stages = {}", *stages));

    const bool is_ripple = demands.ripple_db < 1e-5 || (ripple && !rejection_db && !gap);
    const std::string cause = starts_in_band
                                  ? fmt::format("it starts at {} from the centre, but the band reaches to {}",
                                                format_hz(demands.from_hz()), format_hz(demands.edge_hz))
                                  : fmt::format(
                                        "no chain was found that meets the mask with {:g} dB of ripple, from CICs of "
                                        "up to {} stages and FIRs of up to {} taps",
                                        demands.ripple_db, demands.max_cic_stages, max_designed_taps);
    return {is_ripple ? "target.ripple_db" : "analysis.mask",
            ways.empty() ? cause + "; ask for less rejection, further from the band, and allow more ripple"
                         : fmt::format("{}; what could be reached is {}", cause, fmt::join(ways, ", or "))};
}

}  // namespace qddc
