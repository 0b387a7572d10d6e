#include "verify/neighbours.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "blocks/kinds.h"
#include "design/bounds.h"
#include "design/chain.h"
#include "stage/names.h"

namespace qddc {
namespace {

void add_step_changes(const Site& site, Neighbours& neighbours) {
    const std::string& keys = *site.keys;
    const OutputStep& step = site.step;
    auto& [subtle, gross, slips] = neighbours;
    if (step.shift > 0) subtle.others(keys + "rounding", rounding_names, name_of(step.rounding));
    if (step.bits > 0) subtle.others(keys + "overflow", overflow_names, name_of(step.overflow));
    if (step.bits > 0) gross.around(keys + (keys.empty() ? "output_bits" : "bits"), step.bits, 16);
    if (keys.empty()) return;
    gross.around(keys + "shift", step.shift, 8);
    gross.around(keys + "multiply", step.multiply, 1);
    gross.to(keys + "multiply", std::to_string(-step.multiply));
    if (step.bits > 0) gross.to(keys + "signed", step.is_signed ? "false" : "true");
    if (step.add != 0) subtle.around(keys + "add", step.add, 1);
    if (step.shift > 0)
        (step.error_feedback ? subtle : gross).to(keys + "error_feedback", step.error_feedback ? "false" : "true");
}

}  // namespace

Neighbours neighbours_of(const Design& design) {
    Neighbours all;
    const auto add = [](const std::string& block, const std::vector<Change>& changes, std::vector<Change>& list) {
        for (const auto& [key, value] : changes) list.push_back({block + '.' + key, value});
    };
    const auto bounds = chain_bounds(design.stages);
    for (std::size_t k = 0; k < design.stages.size(); ++k) {
        const Stage& stage = *design.stages[k];
        Neighbours own = stage.neighbours(bounds[k == 0 ? 0 : k - 1].output);
        for (const Site& site : stage.sites()) {
            if (site.keys) add_step_changes(site, own);
        }
        add(stage.name, own.subtle.list, all.subtle.list);
        add(stage.name, own.gross.list, all.gross.list);
        for (Slip& slip : own.slips) {
            add(stage.name, std::exchange(slip.changes, {}), slip.changes);
            all.slips.push_back(std::move(slip));
        }
    }
    for (const Kind* kind : kinds()) {
        if (find_stage(design, kind->name) == nullptr) add(std::string(kind->name), kind->forgotten, all.gross.list);
    }
    return all;
}

std::optional<Design> neighbour(const Design& design, const std::vector<Change>& changes) {
    std::vector<std::string> overrides(changes.size());
    std::transform(changes.begin(), changes.end(), overrides.begin(),
                   [](const Change& change) { return change.text(); });
    try {
        return changed_design(design, overrides);
    } catch (const Error&) {
        return std::nullopt;
    }
}

std::uint64_t neighbour_work(const Design& design) {
    return 50000 + 50 * design.toml.size();
}

}  // namespace qddc
