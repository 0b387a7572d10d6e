#pragma once

#include <cmath>

#include "stage/stage.h"

namespace qddc {

/// The ADC's samples that one output of a stage depends on, feedback and oscillators aside.
struct Reach {
    std::uint64_t span = 1;   ///< How many consecutive ones, at most.
    std::uint64_t delay = 0;  ///< Those between the newest of them and the output's trigger.
};

/// For the output of the first `count` stages.
inline Reach reach_of(const Stages& stages, std::size_t count) {
    constexpr double most = 1e18;
    double span = 1;
    double delay = 0;
    for (std::size_t k = 0; k < count; ++k) {
        const auto shape = stages[k]->response().shape;
        if (!shape) continue;
        const double samples_a_tap = stages[0]->output.rate_hz / shape->rate_hz;
        span += (shape->length - 1) * samples_a_tap + (stages[k]->rate.up > 1 ? 1 : 0);
        delay += shape->late * samples_a_tap;
    }
    const auto whole = [&](double samples) { return std::uint64_t(std::ceil(std::min(samples, most) - 1e-6)); };
    return {whole(span), whole(delay + 1) - 1};
}

}  // namespace qddc
