#include "stage/stage.h"

#include <fmt/core.h>

#include "stage/kernels/kernel.h"

namespace qddc {

void add_sites(std::vector<Site>& sites, const std::string& key, const std::vector<OutputStep>& steps) {
    for (std::size_t k = 0; k < steps.size(); ++k) {
        const std::string entry = fmt::format("{}[{}]", key, k);
        sites.push_back({entry, steps[k], entry + '.'});
    }
}

KernelPointer Stage::kernel(const Meter& /*meter*/) const {
    return nullptr;
}

std::vector<Site> Stage::with_output_sites(std::vector<Site> sites, const std::vector<OutputStep>& steps) const {
    add_sites(sites, "output_steps", steps);
    if (steps.size() == 1) sites.back().name = "";
    if (!lists_output_steps) sites.back().keys = "";
    return sites;
}

Triggers triggers_of(const Stages& stages, std::size_t first, std::size_t last) {
    Triggers triggers;
    for (std::size_t k = first; k < last; ++k) triggers.append(stages[k]->rate);
    return triggers;
}

}  // namespace qddc
