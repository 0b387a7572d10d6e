#include "designer/proposal.h"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <numeric>
#include <set>

#include "design/chain.h"
#include "design/response.h"
#include "design/warnings.h"
#include "designer/word_lengths.h"
#include "explore/figure_text.h"
#include "explore/ranking.h"
#include "explore/workers.h"
#include "figures/design_figures.h"

namespace qddc {
namespace {

constexpr std::size_t most_shown = 6;
constexpr std::size_t most_simulated = 12;

/// Adds the metrics that only a run gives.
void simulate(const Specification& specification, FinishedChain& chain) {
    Study study = specification.study;
    study.base = parse_toml(chain.file.text, specification.name);
    evaluate_all(study, {0}, 1, [&](const Point& point) { chain.point = point; });
}

Obstacle requirement_in_the_way(const Study& study, const FinishedChain& nearest, const Requirement* missed) {
    if (missed == nullptr)
        return {"goal", fmt::format("the best chain, {}, {}", nearest.filters, reason(study, nearest.point))};
    const std::string& path = study.metrics[missed->metric];
    const double value = nearest.point.metrics[missed->metric];
    return {path, fmt::format("no chain that meets the mask has {}; the nearest is {}, with {}", study.text_of(*missed),
                              nearest.filters, std::isnan(value) ? "no such figure" : figure_text(path, value))};
}

Json chain_json(const Study& study, const FinishedChain& chain) {
    Json metrics = Json::object();
    for (std::size_t k = 0; k < study.metrics.size(); ++k) metrics[study.metrics[k]] = figure(chain.point.metrics[k]);
    return {{"filters", chain.filters}, {"metrics", metrics}};
}

}  // namespace

ChainProposal propose(const Specification& specification, const SearchProgress& progress) {
    if (const auto obstacle = plain_obstacle(specification)) return {{}, obstacle};
    std::vector<FinishedChain> chains = find_chains(specification, progress);
    if (chains.empty()) return {{}, demand_in_the_way(specification.demands)};

    const auto by_loss = [](const auto& a, const auto& b) { return a.file.snr_loss_db < b.file.snr_loss_db; };
    const double least_loss_db = std::min_element(chains.begin(), chains.end(), by_loss)->file.snr_loss_db;
    const auto is_noisy = [&](const auto& chain) { return chain.file.snr_loss_db > specification.snr_loss_db + 1e-3; };
    chains.erase(std::remove_if(chains.begin(), chains.end(), is_noisy), chains.end());
    if (chains.empty()) {
        return {{},
                Obstacle{"target.snr_loss_db",
                         fmt::format("even the widest words lose {:.3g} dB; allow that, or lower target.output_bits",
                                     least_loss_db)}};
    }

    const Study& study = specification.study;
    const auto& first = chains[0].point.metrics;
    if (std::any_of(first.begin(), first.end(), [](double value) { return std::isnan(value); })) {
        chains.resize(std::min(chains.size(), most_simulated));
        for (FinishedChain& chain : chains) {
            progress(1, "simulating");
            simulate(specification, chain);
        }
        sort_chains(study, chains);
    }
    std::vector<Point> points(chains.size());
    std::transform(chains.begin(), chains.end(), points.begin(), [](const auto& chain) { return chain.point; });
    const Ranking ranking = rank(study, points);
    if (!ranking.best)
        return {{}, requirement_in_the_way(study, chains[ranking.nearest_miss.value_or(0)], ranking.in_the_way)};

    ChainProposal proposal;
    std::set<std::string> shown;
    for (std::size_t k = 0; k < chains.size() && shown.size() < most_shown; ++k) {
        if (points[k].feasible && shown.insert(chains[k].filters).second)
            proposal.chains.push_back(std::move(chains[k]));
    }
    return proposal;
}

std::vector<Warning> proposal_warnings(const Specification& specification, const FinishedChain& chain) {
    std::vector<Warning> warnings = design_warnings(chain.file.design);
    if (const auto& names = specification.replaced_filters; !names.empty()) {
        warnings.push_back(
            {"filters-replaced", fmt::format("the designed filters take the place of {}", fmt::join(names, ", "))});
    }
    const Demands& demands = specification.demands;
    if (const double first_hz = demands.low_hz() - demands.edge_hz;
        demands.ratio > 1 && demands.from_hz() > 1.01 * first_hz) {
        warnings.push_back({"mask-starts-late",
                            fmt::format("the band's {} start {} from the centre, but the mask asks nothing before {}; "
                                        "add an entry, unless they do no harm",
                                        specification.interpolates ? "images" : "aliases", format_hz(first_hz),
                                        format_hz(demands.from_hz()))});
    }
    if (const auto names = fixed_roundings(specification); !names.empty()) {
        warnings.push_back(
            {"rounding-not-counted", fmt::format("the SNR loss leaves out the rounding in {}, whose widths are not the "
                                                 "designer's to choose; `qddc run` shows what it costs",
                                                 fmt::join(names, ", "))});
    }
    return warnings;
}

std::string design_file_text(const Specification& specification, const FinishedChain& chain) {
    const Design& design = chain.file.design;
    const ChainResponse response(design);
    std::string text =
        fmt::format("# Made by qddc design, to meet [analysis] and [target] below:\n# {}.\n#\n", chain.filters);
    const auto add = [&](const std::string& label, const std::string& value) {
        text += fmt::format("#   {:<22} {}\n", label, value);
    };
    add("multiplies per output", fmt::format("{:g}", multiplies_per_output(design)));
    add("ripple", fmt::format("{:.3g} dB", response.passband_ripple_db()));
    if (const auto weakest = response.weakest_point(design.analysis.mask))
        add("mask margin", fmt::format("{:.2f} dB, at {}", weakest->margin_db, format_hz(weakest->offset_hz, 4)));
    add("gain", fmt::format("{:.2f} dB", response.gain_db()));
    add("SNR loss", fmt::format("{:.2f} dB, from rounding inside the chain", chain.file.snr_loss_db));
    for (const Requirement& requirement : specification.study.requirements)
        add("required, and met", specification.study.text_of(requirement));
    return text + "#\n# No input can wrap any value, and none can saturate a filter before the last block.\n\n" +
           chain.file.text;
}

std::string proposal_text(const Specification& specification, const ChainProposal& proposal) {
    if (const auto& obstacle = proposal.obstacle) {
        std::string explanation = obstacle->explanation;
        for (std::size_t at = 0; (at = explanation.find("; ", at)) != std::string::npos;)
            explanation.replace(at, 2, "\n  ");
        return fmt::format("{}: no design; the requirement in the way is {}\n  {}\n", specification.name,
                           obstacle->requirement, explanation);
    }
    const FinishedChain& best = proposal.chains[0];
    const Design& design = best.file.design;
    std::string text =
        specification.name + '\n' + chain_text(design) + '\n' + response_text(design) +
        report_line("SNR loss", fmt::format("{:.2f} dB, from rounding inside the chain", best.file.snr_loss_db));
    const Study& study = specification.study;
    text += proposal.chains.size() > 1 ? "\nthe best, and the runners-up:\n" : "\n";
    const auto width = [&](std::size_t k) { return std::max<std::size_t>(study.metrics[k].size(), 10); };
    for (std::size_t k = 0; k < study.metrics.size(); ++k) text += fmt::format("  {:>{}}", study.metrics[k], width(k));
    text += "  filters\n";
    for (const FinishedChain& chain : proposal.chains) {
        for (std::size_t k = 0; k < study.metrics.size(); ++k)
            text += fmt::format("  {:>{}}", figure_text(study.metrics[k], chain.point.metrics[k]), width(k));
        text += "  " + chain.filters + '\n';
    }
    return text;
}

Json proposal_json(const Specification& specification, const ChainProposal& proposal) {
    Json json = {{"best", nullptr},
                 {"runners_up", Json::array()},
                 {"requirement_in_the_way", nullptr},
                 {"explanation", nullptr}};
    if (const auto& obstacle = proposal.obstacle) {
        json["requirement_in_the_way"] = obstacle->requirement;
        json["explanation"] = obstacle->explanation;
        return json;
    }
    json["best"] = chain_json(specification.study, proposal.chains[0]);
    for (std::size_t k = 1; k < proposal.chains.size(); ++k)
        json["runners_up"].push_back(chain_json(specification.study, proposal.chains[k]));
    json["snr_loss_db"] = proposal.chains[0].file.snr_loss_db;
    json.update(design_json(proposal.chains[0].file.design));
    return json;
}

}  // namespace qddc
