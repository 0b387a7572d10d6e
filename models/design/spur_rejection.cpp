#include "design/spur_rejection.h"

#include <algorithm>
#include <cmath>

#include "blocks/kinds.h"
#include "design/response.h"
#include "stage/spurs.h"

namespace qddc {
namespace {

using Links = std::vector<ResponseLink>;

/// The bands, at the output of stage `mixer`, that the later stages fold onto the wanted one.
Bands bands_after(const Links& links, std::size_t mixer, double edge_hz) {
    std::size_t lowest = mixer;
    double top_hz = 0;
    for (std::size_t k = mixer; k < links.size(); ++k) {
        if (links[k].output.rate_hz < links[lowest].output.rate_hz) lowest = k;
    }
    for (std::size_t k = 0; k <= lowest; ++k) top_hz = std::max(top_hz, links[k].output.rate_hz / 2);
    const double spacing_hz = links[lowest].output.rate_hz;
    const auto each_side = static_cast<std::int64_t>(top_hz / spacing_hz + 1e-9);
    return {spacing_hz, 0, edge_hz, -each_side, each_side, 0, lowest};
}

}  // namespace

std::optional<WorstSpur> worst_spur(const Design& design) {
    const ChainResponse response(design);
    const Links& links = response.links();
    std::optional<WorstSpur> worst;
    double most = 0;
    for (std::size_t mixer = 1; mixer < links.size(); ++mixer) {
        const Stage& stage = *design.stages[mixer];
        const Kind* kind = find_kind(stage.kind);
        if (kind->spurs == nullptr) continue;
        const auto before = links.begin() + static_cast<std::ptrdiff_t>(mixer);
        const bool is_filtered =
            std::any_of(links.begin(), before, [](const auto& link) { return link.response.shape; });
        Bands bands = bands_after(links, mixer, design.analysis.bandwidth_hz / 2);
        for (const auto [turns, level] : kind->spurs(stage)) {
            // The filters before the mixer see the input where it was before the line moved it.
            const double moved_hz = links[mixer].sense * std::remainder(turns, 1.0) * stage.input.rate_hz;
            Links seen = links;
            for (std::size_t k = 0; k < mixer; ++k) seen[k].centre_hz -= seen[k].sense * moved_hz;
            bands.least = most / level;
            const Peak peak = strongest(seen, bands);
            if (std::isnan(peak.magnitude)) return std::nullopt;
            if (peak.magnitude > bands.least) {
                most = peak.magnitude * level;
                const double input_hz = std::remainder(seen[0].centre_hz + peak.offset_hz, links[0].input.rate_hz);
                worst = {loss_db(most), links[0].input.complex ? input_hz : std::abs(input_hz), stage.name};
            }
            if (!is_filtered) break;
        }
    }
    return worst;
}

}  // namespace qddc
