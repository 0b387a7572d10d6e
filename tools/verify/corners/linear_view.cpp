#include "verify/corners/linear_view.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace qddc {

Taps::Taps(const Stage& stage) {
    const auto shape = stage.response().shape;
    if (!shape) return;
    const std::uint64_t common = std::gcd(stage.rate.up, stage.rate.down);
    weights_ = shape->taps();
    up_ = static_cast<std::int64_t>(stage.rate.up / common);
    down_ = static_cast<std::int64_t>(stage.rate.down / common);
    first_position_ = std::llround(static_cast<double>(stage.rate.phase) / static_cast<double>(common) - shape->late);
}

bool Taps::has_negative() const {
    return std::any_of(weights_.begin(), weights_.end(), [](double weight) { return weight < 0; });
}

std::size_t front_stages(const Stages& stages) {
    const auto has_memory = [](const StagePointer& stage) {
        const Response response = stage->response();
        return response.shape || response.blocks_dc;
    };
    return static_cast<std::size_t>(std::find_if(stages.begin() + 1, stages.end(), has_memory) - stages.begin());
}

Iq quiet_code(const AdcDesign& adc, std::size_t n) {
    const Sample code = adc.has_code(adc.zero_code()) ? adc.zero_code() : n % 2 == 0 ? adc.max_code() : adc.min_code();
    return {code, adc.output.complex ? code : 0};
}

Signal extreme_codes(const AdcDesign& adc) {
    Values ends = {quiet_code(adc).i};
    // A wrapping negation makes the most of the code next to the lowest.
    for (const Sample code : {adc.min_code(), adc.max_code(), adc.min_code() + 1}) {
        if (adc.has_code(code) && std::count(ends.begin(), ends.end(), code) == 0) ends.push_back(code);
    }
    Signal codes;
    for (const Sample q : adc.output.complex ? ends : Values{0}) {
        for (const Sample i : ends) codes.push_back({i, q});
    }
    return codes;
}

std::vector<std::uint64_t> first_block_phases(const Stages& stages) {
    constexpr int most_bits = 8;
    const auto block = stages.size() > 1 ? stages[1]->block() : nullptr;
    if (!block) return {0};
    const auto [phase, bits] = block->phase_register();
    if (phase == nullptr || bits > most_bits) return {0};
    std::vector<std::uint64_t> phases;
    for (Samples out; std::count(phases.begin(), phases.end(), *phase) == 0; block->process({}, out))
        phases.push_back(*phase);
    return phases;
}

std::uint64_t work_for_input(const Stage& stage) {
    const auto shape = stage.response().shape;
    const double taps = shape ? shape->length / static_cast<double>(stage.rate.up) : 0;
    const double for_output = 2 * static_cast<double>(stage.sites().size()) + taps / 2;
    return 1 + static_cast<std::uint64_t>(stage.output.channels() * (for_output + 1) * stage.rate.ratio());
}

}  // namespace qddc
