#include <fmt/core.h>

#include <algorithm>

#include "design/chain.h"
#include "verify/vectors/mixing.h"
#include "verify/vectors/rounding_site.h"
#include "verify/vectors/vector_set.h"

namespace qddc {
namespace {

void count_lowest_codes(const Design& design, const Signal& codes, std::vector<Corner>& corners) {
    const std::size_t phases = mixer_phases(design);
    for (std::size_t phase = 0; phase < phases; ++phase) {
        Corner corner{phases > 1 ? fmt::format("most negative code in mixer phase {}", phase) : "most negative code"};
        for (std::size_t n = 0; n < codes.size(); ++n) {
            const bool in_phase = phases == 1 || (n + design.mixer->start_phase) % phases == phase;
            corner.hits += in_phase && codes[n].i == design.adc.min_code();
        }
        corners.push_back(corner);
    }
}

/// Counts the CIC's outputs whose every input is as far as the mixer can take it. After noise, its registers have held
/// values that are not full scale.
void count_growth(const Design& design, const Signal& codes, int channel, int sign, std::vector<Corner>& corners) {
    const AdcDesign& adc = design.adc;
    const std::string name = fmt::format("worst-case growth, {} {}", "IQ"[channel], sign < 0 ? "low" : "high");
    Corner growth{name};
    Corner after_noise{name + ", after noise"};
    const Rate triggers = design.cic ? stage_of(*design.cic)->rate : Rate{};
    const std::size_t delay = delay_samples(design);
    const Sample zero = code_of(adc, Sample{0});
    std::size_t run = 0;
    bool was_noisy = false;
    for (std::size_t n = 0; n + delay < codes.size(); ++n) {
        const auto sum = [&](Iq code) { return mixer_sum(design, n, value_of(adc, code), channel); };
        run = sum(codes[n]) == sum(extreme_code(design, n, channel, sign)) ? run + 1 : 0;
        const Sample code = codes[n].i;
        was_noisy |= run == 0 && (adc.bits < 3 || (code != zero && code > adc.min_code() + 1 && code < adc.max_code()));
        if (run < cic_span_samples(design) || triggers.among(n + delay + 1) == triggers.among(n + delay)) continue;
        ++(was_noisy ? after_noise : growth).hits;
    }
    growth.hits += after_noise.hits;
    corners.insert(corners.end(), {growth, after_noise});
}

Corner count_impulses(const Design& design, const Signal& codes) {
    const Iq zero = code_of(design.adc, Iq{});
    const std::size_t span = span_samples(design);
    Corner corner{"impulse"};
    std::size_t zeros = span;
    bool is_alone = false;
    for (const Iq code : codes) {
        if (code != zero) is_alone = zeros >= span;
        zeros = code == zero ? zeros + 1 : 0;
        corner.hits += is_alone && zeros == span;
    }
    return corner;
}

void count_ties(const Design& design, const Signal& codes, std::vector<Corner>& corners) {
    const auto sites = rounding_sites(design);
    const std::size_t first = corners.size();
    for (const auto& site : sites) {
        for (const Tie tie : all_ties) {
            corners.push_back({fmt::format("{} tie, {} and {}", site.name, tie.negative ? "negative" : "positive",
                                           tie.odd ? "odd" : "even")});
        }
    }
    Probe probe(design);
    for (const Iq code : codes) {
        const bool gave_output = probe.feed(code).has_value();
        for (std::size_t k = 0; k < sites.size(); ++k) {
            const RoundingSite& site = sites[k];
            if (site.block == RoundingSite::Block::cic && !probe.decimated()) continue;
            if (site.block == RoundingSite::Block::fir && !gave_output) continue;
            for (int channel = 0; channel < design.output.channels(); ++channel) {
                const auto tie = site.tie(site.input(site.sum(probe, channel)));
                if (tie) ++corners[first + 4 * k + (std::find(all_ties, all_ties + 4, *tie) - all_ties)].hits;
            }
        }
    }
}

}  // namespace

std::vector<Corner> count_corners(const Design& design, const Signal& codes) {
    std::vector<Corner> corners;
    count_lowest_codes(design, codes, corners);
    for (int channel = 0; channel < design.output.channels(); ++channel) {
        for (const int sign : {-1, 1}) count_growth(design, codes, channel, sign, corners);
    }
    corners.push_back(count_impulses(design, codes));
    count_ties(design, codes, corners);
    return corners;
}

}  // namespace qddc
